import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { answersSoFar } from './request-meter.js';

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

/**
 * Runs a step of urgent background work, and then pauses until requests have had `share` of the
 * rate that they reach in that pause. If the step has not slowed them, the pause is short.
 */
export async function leavingShare(share: number, step: () => Promise<unknown>): Promise<void> {
  const sample = (): [at: number, answers: number] => [performance.now(), answersSoFar()];
  const rateSince = ([at, answers]: [number, number]): number =>
    (answersSoFar() - answers) / (performance.now() - at);
  const begun = sample();
  await step();
  const ended = sample();
  const stepMs = ended[0] - begun[0];
  await giveWay(stepMs / 20);
  while (rateSince(begun) < share * rateSince(ended) && performance.now() < ended[0] + stepMs)
    await sleep(SAMPLE_MS);
}
