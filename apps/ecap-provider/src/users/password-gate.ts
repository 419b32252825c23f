import { Injectable } from '@nestjs/common';
import type { Call } from '@doorward/runtime';
import { Keyring, PasswordHasher } from '@doorward/secrets';
import type { Stored } from '@doorward/store';
import { Throttle } from '@doorward/ttl';
import { DirectoryCache } from '../directory-cache.js';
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
    private readonly cache: DirectoryCache,
  ) {}

  /** The user as they are after the check, if the password is theirs. */
  check(account: Account, password: string, call: Call): Promise<Stored<User> | undefined> {
    const subject = this.subjectOf(account);
    return this.throttle.guard(subject, async () => {
      const remembered = this.hasher.recall(subject, password);
      const active = remembered === undefined ? undefined : await this.activeUser(account);
      if (active && active.passwordHash === remembered) return active;

      const user = await this.users.findByName(account.realm, account.username);
      const matches = await this.verify(subject, user?.passwordHash ?? null, password, call);
      // Hashing may have waited long in its queue, and a revocation made meanwhile must count.
      const current = user && matches ? await this.users.getLive(user.id) : undefined;
      return current?.credentialId === user?.credentialId ? current : undefined;
    });
  }

  async checkService(hash: string, password: string, call: Call): Promise<boolean> {
    const subject = this.subjectOfService(hash);
    const check = async (): Promise<true | undefined> =>
      (await this.verify(subject, hash, password, call)) || undefined;
    return (await this.throttle.guard(subject, check)) ?? false;
  }

  /** The seconds for which the throttle still refuses this account. */
  waitOf(account: Account): Promise<number> {
    return this.throttle.waitOf(this.subjectOf(account));
  }

  waitOfService(hash: string): Promise<number> {
    return this.throttle.waitOf(this.subjectOfService(hash));
  }

  /** Guesses at an earlier password say nothing about a new one. Failing that, the wait runs out. */
  async forgetFailures(account: Account): Promise<void> {
    await this.throttle.forget(this.subjectOf(account)).catch(() => undefined);
  }

  /** From the cache, and without properties. Whatever shuts the user out is announced to it. */
  private async activeUser({ realm, username }: Account): Promise<Stored<User> | undefined> {
    await this.cache.catchUp();
    return this.cache.recall(['login', realm, username], async () => {
      const user = await this.users.findByName(realm, username);
      const isSettled = user?.status === 'active' && user.passwordHash?.startsWith('$argon2');
      return isSettled ? { ...user, properties: undefined } : undefined;
    });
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

  /** The hash is part of the subject, so a new password starts with a clean record. */
  private subjectOfService(hash: string): string {
    return this.keyring.digest('service-account', hash);
  }
}
