import { DuplicateKey, Relay } from '@doorward/store';
import type { Collection, Stored } from '@doorward/store';
import { afterFirstUse, type Credential } from './credential.js';

/** Storage for one kind of credential. Its unique index, `identity`, leaves deleted ones out. */
export abstract class CredentialRepository<T extends Credential, Index extends string = never> {
  protected constructor(protected readonly collection: Collection<T, Index | 'identity' | 'due'>) {}

  /** Also finds a deleted credential that still owes its event. */
  get(id: string): Promise<Stored<T> | undefined> {
    return this.collection.get(id);
  }

  /** Undefined if its identity is taken. */
  async insert(credential: T, deadline: number): Promise<Stored<T> | undefined> {
    // The index decides. Reading first means that a stalled store times out on a read, and holds
    // no insert that it would apply after the caller has been told of the failure.
    if (await this.collection.isTaken('identity', credential)) return undefined;
    try {
      return await this.collection.insert(credential, deadline);
    } catch (error) {
      if (error instanceof DuplicateKey) return undefined;
      throw error;
    }
  }

  update(
    known: Stored<T>,
    edit: (current: T) => T,
    deadline: number,
  ): Promise<{ entity: Stored<T>; changed: boolean } | undefined> {
    return this.collection.update(known, edit, deadline);
  }

  /** Makes an inactive credential active. Gives it as it then is, or undefined if it is gone. */
  async recordUse(known: Stored<T> | undefined, now: number): Promise<Stored<T> | undefined> {
    const result = known && (await this.collection.update(known, (it) => afterFirstUse(it, now)));
    return result?.entity.deleted ? undefined : result?.entity;
  }

  relayTo(deliver: (credentials: T[]) => Promise<void>): Relay<T> {
    return new Relay(this.collection, deliver);
  }
}
