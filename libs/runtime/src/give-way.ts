import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';

const SAMPLE_MS = 20;
/** The share of its time in which the event loop has work. On a machine that is full, it may get no more than 0.7. */
const BUSY = 0.5;

/** For background work, between two batches: waits while requests keep the process busy. */
export async function giveWay(mostMs: number): Promise<void> {
  const until = performance.now() + mostMs;
  // Over the whole wait, since even a saturated process has short lulls.
  const before = performance.eventLoopUtilization();
  do await sleep(SAMPLE_MS);
  while (performance.eventLoopUtilization(before).utilization > BUSY && performance.now() < until);
}
