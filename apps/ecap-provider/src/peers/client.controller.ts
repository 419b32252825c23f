import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Clients } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { assertPeer } from '@doorward/directory';
import type { Actor, Call } from '@doorward/runtime';
import { Keyring } from '@doorward/secrets';
import { valueOf } from '../users/properties.js';
import type { User } from '../users/user.js';
import { ClientService } from './client.service.js';

function entryOf(user: User): avro.DirectoryEntry {
  const { id, username, credentialId, status, createdAt, updatedAt, properties } = user;
  const contact = (kind: avro.ContactKind): string | null => valueOf(properties, kind) ?? null;
  const contacts = {
    email: contact('email'),
    phoneNumber: contact('phone_number'),
    zaloId: contact('zalo_id'),
  };
  const { suspensions = 0 } = user;
  return { id, username, credentialId, suspensions, status, contacts, createdAt, updatedAt };
}

@Controller()
export class ClientController {
  constructor(
    private readonly clients: ClientService,
    private readonly keyring: Keyring,
  ) {}

  @Handles(Clients.create)
  async create(request: avro.ClientsCreateRequest, call: Call): Promise<avro.DirectoryEntry> {
    return entryOf(await this.clients.create(this.admit(request, call), request));
  }

  @Handles(Clients.find)
  async find({ proof, realm, ids }: avro.ClientsFindRequest): Promise<avro.DirectoryEntry[]> {
    assertPeer(this.keyring, proof);
    return (await this.clients.find(realm, ids)).map(entryOf);
  }

  @Handles(Clients.search)
  async search(request: avro.ClientsSearchRequest): Promise<avro.DirectoryEntryPage> {
    assertPeer(this.keyring, request.proof);
    const { items, next } = await this.clients.search(
      request.realm,
      request.filter,
      request.paging,
    );
    return { items: items.map(entryOf), next };
  }

  @Handles(Clients.update)
  async update(request: avro.ClientsUpdateRequest, call: Call): Promise<avro.DirectoryEntry> {
    return entryOf(await this.clients.update(this.admit(request, call), request));
  }

  @Handles(Clients.changePassword)
  async changePassword(request: avro.ClientsChangePasswordRequest, call: Call): Promise<void> {
    assertPeer(this.keyring, request.proof);
    await this.clients.changePassword(request, call);
  }

  @Handles(Clients.delete)
  async delete(request: avro.ClientsDeleteRequest, call: Call): Promise<void> {
    await this.clients.delete(this.admit(request, call), request.realm, request.id);
  }

  private admit({ proof, by }: { proof: string; by: avro.OnBehalfOf }, call: Call): Actor {
    assertPeer(this.keyring, proof);
    return { ...call, name: by.name, address: by.address ?? undefined };
  }
}
