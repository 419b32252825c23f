import type { Collection, CollectionSpec, Store, Stored } from '@doorward/store';

export type Unregistered = { appName: string; endpointId: string } | { realm: string };

/** An order from Kaa that is not yet carried out. */
export interface Unregistration {
  readonly id: string;
  readonly of: Unregistered;
  readonly actor: string;
  readonly correlationId: string;
  /** Credentials that are created later belong to a new registration. */
  readonly receivedAt: number;
  /** From when any replica may carry it out. */
  readonly dueAt: number;
}

const UNREGISTRATIONS: CollectionSpec<Unregistration, 'due'> = {
  name: 'unregistrations',
  indexes: { due: { key: ({ dueAt }) => [dueAt] } },
};

export class UnregistrationRepository {
  constructor(private readonly collection: Collection<Unregistration, 'due'>) {}

  static async open(store: Store): Promise<UnregistrationRepository> {
    return new UnregistrationRepository(await store.collection(UNREGISTRATIONS));
  }

  /** Undefined if it is there already. */
  add(order: Unregistration): Promise<Stored<Unregistration> | undefined> {
    return this.collection.insertIfFree(order);
  }

  dueBy(now: number): AsyncGenerator<Array<Stored<Unregistration>>> {
    return this.collection.pages('due', { to: now, limit: 100, isPoll: true });
  }

  /** Keeps other replicas off until then. Undefined if one of them has taken it. */
  claim(order: Stored<Unregistration>, dueAt: number): Promise<Stored<Unregistration> | undefined> {
    return this.collection.replace(order, { ...order, dueAt });
  }

  async finish(order: Stored<Unregistration>): Promise<void> {
    await this.collection.delete(order);
  }
}
