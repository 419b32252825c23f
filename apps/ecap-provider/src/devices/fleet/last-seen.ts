import type { EntityContext } from '@doorward/entities';
import { CollectedGauge, giveWay } from '@doorward/runtime';

const BATCH = 100;
const PAUSE_MS = 1000;
/** Of its time, for a replica that requests keep busy. */
const BUSY_SHARE = 0.02;
const LONGEST_PAUSE_MS = 5000;
/** Beyond it, a credential is noted at a later use. */
const MAX_WAITING = 250_000;
const QUIET_MS = 86_400_000;
const CLOSING_MS = 5000;

const backlog = new CollectedGauge(
  'doorward_last_seen_backlog',
  'Credentials whose latest use is not yet stored.',
  ['type'],
);

type Save = (id: string, at: number, since: number) => Promise<void>;

/** Stores when credentials were used: behind the answer, in batches, and once a period at most. */
export class LastSeen {
  /** The time of the latest use by ID, in the order of their coming. */
  private readonly waiting = new Map<string, number>();
  /** Those of them that had been quiet. They go first, before someone revokes them for that. */
  private readonly returning = new Set<string>();

  constructor(
    type: string,
    private readonly save: Save,
    private readonly periodMs: number,
    { lifecycle }: EntityContext,
  ) {
    lifecycle.onClose(async () => {
      const stopAt = performance.now() + CLOSING_MS;
      while (this.waiting.size > 0 && performance.now() < stopAt) await this.saveBatch();
    });
    lifecycle.repeat(`storing when each ${type} was last seen`, PAUSE_MS, async () => {
      while (this.waiting.size > 0 && !lifecycle.stopping.aborted) {
        const begun = performance.now();
        await this.saveBatch();
        await giveWay(Math.min((performance.now() - begun) / BUSY_SHARE, LONGEST_PAUSE_MS));
      }
    });
    backlog.from({ type }, () => this.waiting.size);
  }

  /** `known` is the caller's own copy, which may be cached. It then knows of this use. */
  note(known: { readonly id: string; lastSeenAt?: number }, now: number): void {
    const { id, lastSeenAt = 0 } = known;
    if (lastSeenAt >= this.startOf(now)) return;
    const isReturning = now - lastSeenAt > QUIET_MS;
    const { size } = isReturning ? this.returning : this.waiting;
    if (size >= MAX_WAITING && !this.waiting.has(id)) return;
    this.waiting.set(id, (known.lastSeenAt = now));
    if (isReturning) this.returning.add(id);
  }

  /** Periods follow the clock, so that replicas agree on whether a stored time is still right. */
  private startOf(time: number): number {
    return time - (time % this.periodMs);
  }

  private async saveBatch(): Promise<void> {
    const batch = this.nextBatch();
    await Promise.all(batch.map(([id, at]) => this.save(id, at, this.startOf(at))));
    for (const [id, at] of batch) {
      this.returning.delete(id);
      if (this.waiting.get(id) === at) this.waiting.delete(id);
    }
  }

  private nextBatch(): Array<[id: string, at: number]> {
    const batch = new Map<string, number>();
    for (const ids of [this.returning, this.waiting.keys()]) {
      for (const id of ids) {
        if (batch.size === BATCH) break;
        batch.set(id, this.waiting.get(id) as number);
      }
    }
    return [...batch];
  }
}
