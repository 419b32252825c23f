import type { EntityContext } from '@doorward/entities';
import { CollectedGauge, giveWay } from '@doorward/runtime';

const BATCH = 100;
const PAUSE_MS = 1000;
/** Of its time, for a replica that requests keep busy. */
const BUSY_SHARE = 0.02;
const LONGEST_PAUSE_MS = 5000;
/** Beyond it, a credential is noted at a later use. */
const MAX_WAITING = 250_000;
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
    if ((known.lastSeenAt ?? 0) >= this.startOf(now)) return;
    if (this.waiting.size >= MAX_WAITING && !this.waiting.has(known.id)) return;
    this.waiting.set(known.id, (known.lastSeenAt = now));
  }

  /** Periods follow the clock, so that replicas agree on whether a stored time is still right. */
  private startOf(time: number): number {
    return time - (time % this.periodMs);
  }

  private async saveBatch(): Promise<void> {
    const batch = [];
    for (const entry of this.waiting) if (batch.push(entry) === BATCH) break;
    await Promise.all(batch.map(([id, at]) => this.save(id, at, this.startOf(at))));
    for (const [id, at] of batch) if (this.waiting.get(id) === at) this.waiting.delete(id);
  }
}
