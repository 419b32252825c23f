import { setTimeout as sleep } from 'node:timers/promises';
import { giveWay } from './give-way.js';
import { answersSoFar } from './request-meter.js';

const CHECK_MS = 20;
/** Fewer requests a millisecond do not queue, and their rate is mostly chance. */
const LEAST_RATE = 0.1;
/** A shorter pause says little about the requests' rate. */
const TELLING_MS = 200;
/** What is left of the best rate after each step. */
const DECAY = 0.99;
/** If the best rate is higher than this many times the present one, there are fewer requests now. */
const MOST_SLOWDOWN = 1.2;

type Sample = [at: number, answers: number];

const sample = (): Sample => [performance.now(), answersSoFar()];
const msSince = ([at]: Sample): number => performance.now() - at;
const rateSince = (start: Sample): number => (answersSoFar() - start[1]) / msSince(start);

/** Paces urgent background work, so that requests keep `share` of the rate that they would have without it. */
export class Pacer {
  /** The store may still be busy in a pause, so the best of the recent ones shows that rate. */
  private bestRate = 0;

  constructor(private readonly share: number) {}

  /** Runs a step, and then pauses for at most twice as long. If it has not slowed requests, the pause is short. */
  async run(step: () => Promise<unknown>): Promise<void> {
    const begun = sample();
    await step();
    const [stepMs, ended] = [msSince(begun), sample()];
    const isOwed = (): boolean => {
      const rate = rateSince(ended);
      const undisturbed = Math.min(Math.max(this.bestRate, rate), MOST_SLOWDOWN * rate);
      return rate >= LEAST_RATE && rateSince(begun) < this.share * undisturbed;
    };
    await giveWay(stepMs / 20);
    while (isOwed() && msSince(ended) < 2 * stepMs) await sleep(CHECK_MS);
    this.bestRate = Math.max(
      DECAY * this.bestRate,
      msSince(ended) < TELLING_MS ? 0 : rateSince(ended),
    );
  }
}
