import type { Collection, CollectionSpec, Store, Stored } from '@doorward/store';

/** The sole right to replace one set of memberships. Its ID names the set. */
export interface Lease {
  readonly id: string;
  readonly expiresAt: number;
}

const LEASES: CollectionSpec<Lease, 'expiry'> = {
  name: 'groupLeases',
  indexes: { expiry: { key: ({ expiresAt }) => [expiresAt] } },
};

export class LeaseRepository {
  constructor(private readonly collection: Collection<Lease, 'expiry'>) {}

  static async open(store: Store): Promise<LeaseRepository> {
    return new LeaseRepository(await store.collection(LEASES));
  }

  /** Undefined while another has it. */
  async acquire(lease: Lease, deadline: number): Promise<Stored<Lease> | undefined> {
    if (await this.collection.get(lease.id)) return undefined;
    return this.collection.insertIfFree(lease, deadline);
  }

  /** False if it had been taken away. */
  release(lease: Stored<Lease>): Promise<boolean> {
    return this.collection.delete(lease);
  }

  async releaseExpired(now: number): Promise<void> {
    for await (const leases of this.collection.pages('expiry', {
      to: now,
      limit: 100,
      isPoll: true,
    })) {
      await Promise.all(leases.map((lease) => this.release(lease)));
    }
  }
}
