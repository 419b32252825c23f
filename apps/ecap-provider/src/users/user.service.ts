import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Paging, PropertyChange } from '@doorward/contracts';
import { Bookkeeping } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { InputRules, normaliseName } from '@doorward/input';
import { type Actor, type Call } from '@doorward/runtime';
import { PasswordHasher } from '@doorward/secrets';
import type { Page, Stored } from '@doorward/store';
import {
  DEFAULT_REALM,
  assertAccepted,
  newCredential,
  withStatus,
} from '../credentials/credential.js';
import { ACTIONS, CredentialService } from '../credentials/credential.service.js';
import { RevocationEvents } from '../credentials/revocation-events.js';
import type { Status } from '../credentials/status.js';
import { PasswordGate } from './password-gate.js';
import { merged, type Properties } from './properties.js';
import { withPassword, type User } from './user.js';
import { UserRepository } from './user.repository.js';

export interface NewUser {
  realm: string | null;
  username: string;
  password: string | null;
  clientId: string | null;
  properties?: Properties;
}

/** Null leaves that part as it is. */
export interface UserUpdate {
  password: { value: string | null } | null;
  status: Status | null;
  /** Gets the properties as they are at the write, and may refuse by throwing. */
  properties?: (current: Properties) => readonly PropertyChange[];
}

@Injectable()
export class UserService extends CredentialService<User> {
  constructor(
    private readonly users: UserRepository,
    private readonly hasher: PasswordHasher,
    private readonly gate: PasswordGate,
    private readonly rules: InputRules,
    private readonly events: RevocationEvents,
    books: Bookkeeping,
  ) {
    super('user', users, books);
  }

  async logIn(realm: string, name: string, password: string, call: Call): Promise<User> {
    this.rules.secret('password', password);
    const username = normaliseName(this.rules.name('username', name));
    const verified = await this.gate.check({ realm, username }, password, call);

    // Hashing may have waited long in its queue, and a revocation made meanwhile must count.
    const current = verified && (await this.users.get(verified.id));
    const unchanged = current?.credentialId === verified?.credentialId ? current : undefined;
    const user = await this.users.recordUse(unchanged, this.clock.now());
    if (!user || user.credentialId !== verified?.credentialId) {
      throw new Refusal('unauthenticated', 'The username or password is wrong.');
    }
    assertAccepted(user, 'user', this.clock.now());
    return user;
  }

  async create(actor: Actor, request: NewUser): Promise<User> {
    const { rules } = this;
    const credential = newCredential(this.clock.now());
    const username = rules.newNormalisedName('username', request.username);
    const user = await this.add(
      actor,
      {
        ...credential,
        realm: rules.newName('realm', request.realm ?? DEFAULT_REALM),
        username,
        clientId: rules.newName('clientId', request.clientId ?? credential.id),
        credentialId: randomUUID(),
        properties: request.properties,
        passwordHash: await this.hashOf(request.password, actor),
      },
      'This realm already has a user of that name.',
    );
    await this.gate.forgetFailures(user);
    return user;
  }

  list(
    { realm, username }: { realm: string | null; username: string | null },
    paging: Paging,
  ): Promise<Page<User>> {
    if (username === null) return this.users.list(realm === null ? [] : [realm], paging);
    return this.users.list([realm ?? DEFAULT_REALM, normaliseName(username)], paging);
  }

  async update(actor: Actor, id: string, update: UserUpdate): Promise<Stored<User>> {
    const { password, status, properties } = update;
    const hash = password && (await this.hashOf(password.value, actor));
    const actions = [
      status && ACTIONS[status],
      password && 'set-password',
      properties && 'set-properties',
    ];
    const action = actions.filter(Boolean).join();
    const user = await this.change(actor, await this.get(id), action, (current, change) => {
      let next = status ? withStatus(current, status, change) : current;
      if (password) next = withPassword(next, hash, change);
      const before = current.properties ?? [];
      const after = merged(before, properties?.(before) ?? []);
      return after === before ? next : { ...next, properties: after, updatedAt: change.at };
    });
    if (password) await this.gate.forgetFailures(user);
    return user;
  }

  protected announce(users: User[]): Promise<void> {
    return this.events.ofClients('basic', users);
  }

  private async hashOf(password: string | null, { deadline }: Call): Promise<string | null> {
    if (password === null) return null;
    return this.hasher.hash(this.rules.newSecret('password', password), deadline);
  }
}
