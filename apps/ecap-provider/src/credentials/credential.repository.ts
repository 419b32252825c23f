import { EntityRepository } from '@doorward/entities';
import type { Stored } from '@doorward/store';
import { afterFirstUse, type Credential } from './credential.js';

/** Storage for one kind of credential. */
export abstract class CredentialRepository<
  T extends Credential,
  Index extends string = never,
> extends EntityRepository<T, Index> {
  /** Makes an inactive credential active. Gives it as it then is, or undefined if it is gone. */
  async recordUse(known: Stored<T> | undefined, now: number): Promise<Stored<T> | undefined> {
    const used =
      known?.status === 'inactive'
        ? await this.collection.settle(known, (it) => this.afterFirstUse(it, now))
        : known;
    return used?.deleted ? undefined : used;
  }

  protected afterFirstUse(credential: T, now: number): T {
    return afterFirstUse(credential, now);
  }
}
