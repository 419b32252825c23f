import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { streamOf } from '@doorward/events';
import { withdraw, type Collection, type Stored } from '@doorward/store';
import type { EntityContext } from './entity-context.js';
import { WRITER_GRACE_MS, isAnnouncement, type ManagedEntity } from './entity.js';

const BATCH = 200;
/** After a batch that was not full, so that a steady trickle of changes shares its writes. */
const PAUSE_MS = 50;
/** Beyond it, events wait in the store for a sweep. */
const MAX_QUEUED = 5000;

/** Takes one collection's events from the outbox into JetStream, at least once. No caller waits. */
export class EventRelay<T extends ManagedEntity> {
  /** Entities' IDs. Revocations go first, so that an import does not hold them up. */
  private readonly queues = { revocations: new Set<string>(), changes: new Set<string>() };
  private draining: Promise<void> | undefined;

  constructor(
    private readonly collection: Collection<T, 'events'>,
    private readonly context: EntityContext,
  ) {
    context.lifecycle.onClose(() => this.draining);
  }

  /** For the writer of these entities, once their changes are in force. */
  offer(entities: readonly T[]): void {
    for (const { id, events = [] } of entities) {
      const queue = events.map(({ type }) => this.queues[streamOf(type)]).at(-1);
      if (queue && queue.size < MAX_QUEUED) queue.add(id);
    }
    if (entities.some(({ events }) => events)) this.draining ??= this.drain();
  }

  /**
   * In place of `offer`, for a writer that nobody waits for. It then acknowledges the events
   * itself, which saves a write of each entity. False after a failure, which leaves them to the sweep.
   */
  appendAtOnce(entities: T[]): Promise<boolean> {
    return this.append(entities).then(
      () => true,
      () => false,
    );
  }

  /** Publishes what writers have left behind. */
  async sweep(stop: AbortSignal): Promise<void> {
    const range = { to: this.context.clock.now() - WRITER_GRACE_MS, limit: BATCH, isPoll: true };
    for await (const entities of this.collection.pages('events', range)) {
      await this.publish(entities);
      if (stop.aborted) return;
    }
  }

  /** The time of the oldest event that is still in the outbox. */
  async oldest(): Promise<number | undefined> {
    return (await this.collection.scan('events', { limit: 1 })).items[0]?.events?.[0]?.at;
  }

  private async drain(): Promise<void> {
    // The writes of this turn share a batch.
    await setImmediate();
    for (let ids = this.take(); ids.length > 0; ids = this.take()) {
      try {
        const entities = await Promise.all(
          ids.map((id) => this.collection.get(id, { mayBeStale: true })),
        );
        await this.publish(entities.filter((entity) => entity !== undefined));
      } catch {
        // The sweep goes on with them all, and reports a failure that lasts.
        for (const queue of Object.values(this.queues)) queue.clear();
      }
      if (ids.length < BATCH) await sleep(PAUSE_MS);
    }
    this.draining = undefined;
  }

  private take(): string[] {
    const ids = [];
    for (const queue of Object.values(this.queues)) {
      for (const id of queue) {
        if (ids.length === BATCH) break;
        ids.push(id);
        queue.delete(id);
      }
    }
    return ids;
  }

  private async publish(entities: Array<Stored<T>>): Promise<void> {
    // Whoever hears of a revocation must find it in force on every replica.
    const due = entities.filter((it) => it.events?.length && !it.followUps.some(isAnnouncement));
    if (due.length === 0) return;
    await this.append(due);
    await withdraw(this.collection, due, { events: true });
  }

  private async append(entities: T[]): Promise<void> {
    const { streams } = this.context;
    const sequences = entities.map(({ events = [] }) => events);
    await streams.append(sequences).catch((error: unknown) => {
      // Without JetStream they are dropped, which the streams have put on record.
      if (!streams.isOff) throw error;
    });
  }
}
