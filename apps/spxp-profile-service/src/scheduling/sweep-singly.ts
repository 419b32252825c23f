import type { Collection, Relay, Relayed } from '@doorward/store';
import { pagesOf } from './yielding.js';

const MOST_FAILURES = 100;

/** `Relay.sweep` for entities that may have megabytes, of which that would read a hundred at once. */
export async function sweepSingly<T extends Relayed>(
  collection: Collection<T, 'due'>,
  relay: Relay<T>,
  now: number,
  stop: AbortSignal,
): Promise<void> {
  const failures: unknown[] = [];
  for await (const pending of pagesOf(collection, 'due', { to: now, limit: 1, isPoll: true })) {
    await relay.finish(pending).catch((error: unknown) => failures.push(error));
    if (stop.aborted || failures.length === MOST_FAILURES) break;
  }
  if (failures.length > 0) throw failures[0];
}
