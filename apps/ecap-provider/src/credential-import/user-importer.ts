import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import type { UserRow } from '@doorward/contracts';
import { ImportLedger, RowImporter, differing, isImported } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { InputRules, normaliseName } from '@doorward/input';
import type { Actor } from '@doorward/runtime';
import { DEFAULT_REALM } from '../credentials/credential.js';
import type { User } from '../users/user.js';
import { UserRepository } from '../users/user.repository.js';
import { UserService } from '../users/user.service.js';
import { differsInStanding } from './standing.js';

/** All imports together take this many places in the queue for Argon2. Logins have the rest. */
const HASHES_AT_ONCE = 2;

@Injectable()
export class UserImporter extends RowImporter<User, UserRow> {
  private readonly inTurn = pLimit(HASHES_AT_ONCE);

  constructor(
    private readonly users: UserService,
    private readonly stored: UserRepository,
    private readonly rules: InputRules,
    ledger: ImportLedger,
  ) {
    super('user', stored, ledger);
  }

  protected async find({ realm, username }: UserRow): Promise<User | undefined> {
    return this.stored.findByName(
      this.rules.name('realm', realm ?? DEFAULT_REALM),
      normaliseName(this.rules.name('username', username)),
    );
  }

  protected differences(existing: User, { password, clientId, status }: UserRow): string[] {
    return differing({
      // Comparing would cost an Argon2 run, and answer guesses past the throttle.
      password: password !== null && !isImported(existing),
      clientId: clientId !== null && clientId !== existing.clientId,
      status: differsInStanding(existing.status, status),
    });
  }

  protected prepare(actor: Actor, row: UserRow, id: string): Promise<() => Promise<unknown>> {
    const { password, clientId, status } = row;
    const draft = this.users.draft({ ...row, clientId: clientId ?? id });
    if (password !== null) this.rules.newSecret('password', password);
    return Promise.resolve(async () => {
      if (row.needsPassword && password === null) {
        throw new Refusal('invalid', 'password is missing: an import cannot show a generated one.');
      }
      const passwordHash = await this.inTurn(() => this.users.hashOf(password, actor));
      return this.users.save(actor, { ...draft, id, passwordHash, status: status ?? draft.status });
    });
  }
}
