import type { Collection, Entity, Stored } from './collection.js';
import type { IndexSpec } from './indexes.js';
import type { Range } from './range.js';

/** An outbox entry: work that follows from a write. It is saved in that same write, so that no crash can part the two. */
export interface FollowUp {
  readonly id: string;
  readonly kind: string;
  /** From when any replica may do it. Until then it is left to the writer. */
  readonly dueAt: number;
}

export interface Relayed extends Entity {
  readonly followUps: readonly FollowUp[];
  /** For the event feed. They stand apart, as older replicas take any follow-up for a revocation. */
  readonly events?: readonly Entity[];
  /** A deleted entity stays, out of sight, until its follow-ups are done and its events are out. */
  readonly deleted: boolean;
}

const mayBeRemoved = ({ deleted, followUps, events }: Relayed): boolean =>
  deleted && followUps.length === 0 && !events?.length;

/** What has been done of entities' outboxes as they were read. */
interface Done {
  followUps?: (followUp: FollowUp) => boolean;
  events?: boolean;
}

/** Another write may have added to the outbox since `known` was read, and that stays. */
function without<T extends Relayed>(entity: T, known: T, done: Done): T {
  const finished = [
    ...known.followUps.filter((it) => done.followUps?.(it)),
    ...((done.events && known.events) || []),
  ];
  const ids = new Set(finished.map(({ id }) => id));
  const { followUps, events = [], ...rest } = entity;
  const isPending = ({ id }: Entity): boolean => !ids.has(id);
  if ([...followUps, ...events].every(isPending)) return entity;
  const left = events.filter(isPending);
  const kept = { ...rest, followUps: followUps.filter(isPending) };
  return (left.length > 0 ? { ...kept, events: left } : kept) as unknown as T;
}

/** A deleted entity goes with the last of its outbox. */
async function withdrawOne<T extends Relayed>(
  collection: Collection<T, never>,
  known: Stored<T>,
  done: Done,
): Promise<void> {
  const isLast = (entity: T): boolean => mayBeRemoved(without(entity, known, done));
  // No write may leave a deleted one with nothing pending, as no sweep would find it then.
  const edit = (entity: T): T => (isLast(entity) ? entity : without(entity, known, done));
  let current: Stored<T> | undefined = known;
  while (current) {
    current = await collection.settle(current, edit);
    if (!current || !isLast(current) || (await collection.delete(current))) return;
    current = await collection.get(known.id);
  }
}

/** Takes finished work out of entities' outboxes. Most get the same empty one, in one write. */
export async function withdraw<T extends Relayed>(
  collection: Collection<T, never>,
  entities: Array<Stored<T>>,
  done: Done,
): Promise<void> {
  const { followUps: isDone, events } = done;
  const isEmptied = (it: T): boolean => !it.deleted && (!isDone || it.followUps.every(isDone));
  const empty = { ...(isDone && { followUps: [] }), ...(events && { events: undefined }) };
  const isPatched = await collection.patchAll(entities.filter(isEmptied), empty as Partial<T>);
  const rest = isPatched ? entities.filter((it) => !isEmptied(it)) : entities;
  const outcomes = await Promise.allSettled(rest.map((it) => withdrawOne(collection, it, done)));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

/** Each relayed collection declares this index under the name `due`. */
export const dueIndex: IndexSpec<Relayed> = {
  key: ({ followUps }) => followUps[0] && [followUps[0].dueAt],
};

const BATCH = 100;

/** Does a collection's follow-ups at least once, so `deliver` must be safe to repeat. */
export class Relay<T extends Relayed> {
  constructor(
    private readonly collection: Collection<T, 'due'>,
    private readonly deliver: (entities: T[]) => Promise<void>,
  ) {}

  /**
   * Does these entities' follow-ups, or the `chosen` ones, and acknowledges them. `publish` is then
   * given those that had any. If it says that their events are out, the same write acknowledges those.
   */
  async finish(
    entities: Array<Stored<T>>,
    chosen: (followUp: FollowUp) => boolean = () => true,
    publish?: (delivered: T[]) => Promise<boolean>,
  ): Promise<void> {
    const pending = entities.filter((entity) => entity.followUps.some(chosen));
    if (pending.length === 0) return;
    await this.deliver(pending.map((it) => ({ ...it, followUps: it.followUps.filter(chosen) })));
    const done = { followUps: chosen, events: await publish?.(pending) };
    // The work is done either way. If this fails, a sweep repeats it.
    await withdraw(this.collection, pending, done).catch(() => undefined);
  }

  /** Finishes what writers have left undone. */
  sweep(now: number, stop?: AbortSignal, chosen?: (followUp: FollowUp) => boolean): Promise<void> {
    return this.finishIn({ to: now, limit: BATCH, isPoll: true }, chosen, stop);
  }

  /** Finishes the `chosen` follow-ups of every writer, whether they are due or not. */
  finishAll(chosen: (followUp: FollowUp) => boolean): Promise<void> {
    return this.finishIn({ limit: BATCH }, chosen);
  }

  /** When the first of the `chosen` follow-ups that are still pending fell due, or will. */
  async firstDue(chosen: (followUp: FollowUp) => boolean): Promise<number | undefined> {
    for await (const entities of this.collection.pages('due', { limit: BATCH })) {
      const pending = entities.flatMap(({ followUps }) => followUps.filter(chosen));
      if (pending.length > 0) return Math.min(...pending.map(({ dueAt }) => dueAt));
    }
    return undefined;
  }

  /** A batch that fails does not hold up the rest. */
  private async finishIn(
    range: Range,
    chosen?: (followUp: FollowUp) => boolean,
    stop?: AbortSignal,
  ): Promise<void> {
    const failures: unknown[] = [];
    for await (const entities of this.collection.pages('due', range)) {
      await this.finish(entities, chosen).catch((error: unknown) => failures.push(error));
      if (stop?.aborted || failures.length > 2) break;
    }
    if (failures.length > 0) throw failures[0];
  }
}
