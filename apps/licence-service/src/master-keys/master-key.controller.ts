import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { MasterKeys, type IssuedMasterKey } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { DirectoryClient } from '@doorward/directory';
import type { Call } from '@doorward/runtime';
import { MasterKeyService } from './master-key.service.js';

@Controller()
export class MasterKeyController {
  constructor(
    private readonly keys: MasterKeyService,
    private readonly operators: DirectoryClient,
  ) {}

  @Handles(MasterKeys.verify)
  verify({ key, owner }: avro.MasterKeysVerifyRequest): Promise<avro.MasterKeyClaims> {
    return this.keys.verify(key, owner);
  }

  @Handles(MasterKeys.refresh)
  refresh(request: avro.MasterKeysRefreshRequest, call: Call): Promise<IssuedMasterKey> {
    return this.keys.refresh(request, call);
  }

  @Handles(MasterKeys.create)
  async create(request: avro.MasterKeysCreateRequest, call: Call): Promise<IssuedMasterKey> {
    const actor = await this.operators.admit(request.caller, call, 'master-keys:write');
    return this.keys.create(actor, request.owner, request.format);
  }

  @Handles(MasterKeys.reveal)
  async reveal(request: avro.MasterKeysRevealRequest, call: Call): Promise<IssuedMasterKey> {
    // Whoever sees the key can use it, and refresh it.
    await this.operators.admit(request.caller, call, 'master-keys:write');
    return this.keys.reveal(request.owner);
  }

  @Handles(MasterKeys.deleteOfOwner)
  async deleteOfOwner(request: avro.MasterKeysDeleteOfOwnerRequest, call: Call): Promise<void> {
    await this.keys.deleteOfOwner(
      await this.operators.admit(request.caller, call, 'master-keys:write'),
      request.owner,
    );
  }

  @Handles(MasterKeys.get)
  async get({ caller, id }: avro.MasterKeysGetRequest, call: Call): Promise<avro.MasterKeyView> {
    await this.operators.admit(caller, call, 'master-keys:read');
    return this.keys.get(id);
  }

  @Handles(MasterKeys.list)
  async list(request: avro.MasterKeysListRequest, call: Call): Promise<avro.MasterKeyPage> {
    await this.operators.admit(request.caller, call, 'master-keys:read');
    return this.keys.list(request.channel, request.paging);
  }

  @Handles(MasterKeys.search)
  async search(request: avro.MasterKeysSearchRequest, call: Call): Promise<avro.MasterKeyPage> {
    await this.operators.admit(request.caller, call, 'master-keys:read');
    return this.keys.search(request.q, request.paging);
  }

  @Handles(MasterKeys.delete)
  async delete({ caller, id }: avro.MasterKeysDeleteRequest, call: Call): Promise<void> {
    await this.keys.delete(await this.operators.admit(caller, call, 'master-keys:write'), id);
  }
}
