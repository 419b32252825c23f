import { Injectable } from '@nestjs/common';
import type { Call } from '@doorward/runtime';
import { Keyring, PasswordHasher } from '@doorward/secrets';
import { Throttle } from '@doorward/ttl';
import type { User } from './user.js';
import { UserRepository } from './user.repository.js';

type Account = Pick<User, 'realm' | 'username'>;

/** Checks passwords under the throttle. An unknown name takes every step that a known one does. */
@Injectable()
export class PasswordGate {
  constructor(
    private readonly users: UserRepository,
    private readonly hasher: PasswordHasher,
    private readonly throttle: Throttle,
    private readonly keyring: Keyring,
  ) {}

  /** The user as they were when the check began, if the password is theirs. */
  check(account: Account, password: string, call: Call): Promise<User | undefined> {
    const subject = this.subjectOf(account);
    return this.throttle.guard(subject, async () => {
      const user = await this.users.findByName(account.realm, account.username);
      return (await this.verify(subject, user?.passwordHash ?? null, password, call))
        ? user
        : undefined;
    });
  }

  /** The hash is part of the subject, so a new password starts with a clean record. */
  async checkService(hash: string, password: string, call: Call): Promise<boolean> {
    const subject = this.keyring.digest('service-account', hash);
    const check = async (): Promise<true | undefined> =>
      (await this.verify(subject, hash, password, call)) || undefined;
    return (await this.throttle.guard(subject, check)) ?? false;
  }

  /** Guesses at an earlier password say nothing about a new one. Failing that, the wait runs out. */
  async forgetFailures(account: Account): Promise<void> {
    await this.throttle.forget(this.subjectOf(account)).catch(() => undefined);
  }

  private async verify(
    subject: string,
    hash: string | null,
    password: string,
    { deadline }: Call,
  ): Promise<boolean> {
    const isKnownWrong = this.hasher.isKnownWrong(subject, hash, password);
    try {
      return await this.hasher.verify(subject, hash, password, deadline);
    } catch (overload) {
      // The remembered password would have got in, so this 503 gives the guess away.
      if (isKnownWrong) await this.throttle.countFailure(subject);
      throw overload;
    }
  }

  private subjectOf({ realm, username }: Account): string {
    return this.keyring.digest('account', realm, username);
  }
}
