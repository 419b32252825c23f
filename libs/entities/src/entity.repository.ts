import type { Provider, Type } from '@nestjs/common';
import { Relay, Store, dueIndex } from '@doorward/store';
import type { Collection, CollectionSpec, Stored, Update } from '@doorward/store';
import type { EntityContext } from './entity-context.js';
import type { ManagedEntity } from './entity.js';
import { EventRelay } from './event-relay.js';

export type OutboxIndex = 'due' | 'events';

/** Every collection of managed entities has these. */
export const OUTBOX_INDEXES: CollectionSpec<ManagedEntity, OutboxIndex>['indexes'] = {
  due: dueIndex,
  events: { key: ({ events }) => events?.[0] && [events[0].at] },
};

/** Storage for one kind of entity. Its unique index, `identity`, leaves deleted ones out. */
export abstract class EntityRepository<T extends ManagedEntity, Index extends string = never> {
  constructor(protected readonly collection: Collection<T, Index | 'identity' | OutboxIndex>) {}

  /** Also finds a deleted entity that still has a pending follow-up. */
  get(id: string): Promise<Stored<T> | undefined> {
    return this.collection.get(id);
  }

  async getLive(id: string): Promise<Stored<T> | undefined> {
    const entity = await this.get(id);
    return entity?.deleted ? undefined : entity;
  }

  isTaken(entity: T): Promise<boolean> {
    return this.collection.isTaken('identity', entity);
  }

  /** Undefined if its identity is taken. */
  async insert(entity: T, deadline: number): Promise<Stored<T> | undefined> {
    // The index decides. Reading first means that a stalled store times out on a read, and holds
    // no insert that it would apply after the caller has been told of the failure.
    if (await this.isTaken(entity)) return undefined;
    return this.collection.insertIfFree(entity, deadline);
  }

  update(
    known: Stored<T>,
    edit: (current: T) => T,
    deadline: number,
  ): Promise<Update<T> | undefined> {
    return this.collection.update(known, edit, deadline);
  }

  updateAll(
    known: Array<Stored<T>>,
    edit: (current: T) => T,
  ): Promise<Array<Update<T> | undefined>> {
    return this.collection.updateAll(known, edit);
  }

  relayTo(deliver: (entities: T[]) => Promise<void>): Relay<T> {
    return new Relay(this.collection, deliver);
  }

  eventRelayIn(context: EntityContext): EventRelay<T> {
    return new EventRelay(this.collection, context);
  }
}

/** Offers repositories to a Nest module, each opened on the app's store. */
export function repositoryProviders(
  ...repositories: Array<Type & { open(store: Store): Promise<unknown> }>
): Provider[] {
  return repositories.map((repository) => ({
    provide: repository,
    inject: [Store],
    useFactory: (store: Store) => store.retry(() => repository.open(store)),
  }));
}
