import type { DeliveryState, Paging } from '@doorward/contracts';
import { streamOf, type StreamName } from '@doorward/events';
import type { Collection, CollectionSpec, Page, Store, Stored } from '@doorward/store';
import type { Delivery } from './delivery.js';

type Index = 'webhook' | 'state' | 'due' | 'ended';

const DELIVERIES: CollectionSpec<Delivery, Index> = {
  name: 'webhookDeliveries',
  indexes: {
    webhook: { key: ({ webhookId, event }) => [webhookId, event.at] },
    state: { key: ({ webhookId, state, event }) => [webhookId, state, event.at] },
    due: {
      key: ({ webhookId, state, event, dueAt }) =>
        state === 'pending' ? [webhookId, streamOf(event.type), dueAt] : undefined,
    },
    ended: { key: ({ state, dueAt }) => (state === 'pending' ? undefined : [dueAt]) },
  },
};

export class DeliveryRepository {
  constructor(private readonly collection: Collection<Delivery, Index>) {}

  static async open(store: Store): Promise<DeliveryRepository> {
    return new DeliveryRepository(await store.collection(DELIVERIES));
  }

  get(id: string): Promise<Stored<Delivery> | undefined> {
    return this.collection.get(id);
  }

  /** One that is there already stays as it is. */
  async add(delivery: Delivery): Promise<void> {
    await this.collection.insertIfFree(delivery);
  }

  /** `edit` must change nothing the second time. */
  update(
    known: Stored<Delivery>,
    edit: (current: Delivery) => Delivery,
  ): Promise<Delivery | undefined> {
    return this.collection.settle(known, edit);
  }

  /** The newest event first. */
  list(
    webhookId: string,
    state: DeliveryState | null,
    paging: Paging,
  ): Promise<Page<Stored<Delivery>>> {
    const range = { ...paging, descending: true, equal: state ? [webhookId, state] : [webhookId] };
    return this.collection.scan(state ? 'state' : 'webhook', range);
  }

  /** Those that have been due for longest. */
  async dueBy(
    now: number,
    webhookId: string,
    stream: StreamName,
    limit: number,
  ): Promise<Array<Stored<Delivery>>> {
    const range = { equal: [webhookId, stream], to: now, limit, mayBeStale: true };
    return (await this.collection.scan('due', range)).items;
  }

  /** The time of the oldest event that is still pending. */
  async backlogSince(webhookId: string): Promise<number | null> {
    const { items } = await this.collection.scan('state', {
      equal: [webhookId, 'pending'],
      limit: 1,
    });
    return items[0]?.event.at ?? null;
  }

  deleteOf(webhookId: string): Promise<void> {
    return this.collection.deleteAll('webhook', { equal: [webhookId], limit: 500 });
  }

  deleteEndedBy(time: number, stop: AbortSignal): Promise<void> {
    return this.collection.deleteAll('ended', { to: time, limit: 500, isPoll: true }, stop);
  }
}
