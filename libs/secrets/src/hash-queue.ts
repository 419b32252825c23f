import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { Refusal } from '@doorward/errors';
import { CollectedGauge, assertInTime } from '@doorward/runtime';

/** In hashes for each that runs. The wait for such a queue is longer than `GATHER_MS`. */
const LONG_QUEUE = 8;
const GATHER_MS = 50;

const gauge = new CollectedGauge(
  'doorward_hash_queue',
  'Password hashes that are running or waiting, and the limit on those that wait.',
  ['state'],
);

/**
 * Hashes run on libuv's pool, where one thread stays free for DNS and files. One more than there
 * are cores keeps those busy while the event loop hands over the next.
 */
function concurrency(): number {
  const pool = Number(process.env.UV_THREADPOOL_SIZE) || 4;
  return Math.max(1, Math.min(availableParallelism() + 1, pool - 1));
}

/** It is read when the turn comes, so those who join a hash can put it off. */
interface Timed {
  readonly deadline: number;
}

/** The bounded queue in which password hashes take turns. */
export class HashQueue {
  private readonly limit = pLimit(concurrency());
  /** Running or waiting. Those that are only simulated take no place. */
  private size = 0;
  private latestMs = 0;
  private release: Promise<unknown> | undefined;

  constructor(private readonly maxWaiting: number) {
    const running = (): number => Math.min(this.size, this.limit.concurrency);
    gauge.from({ state: 'running' }, running);
    gauge.from({ state: 'waiting' }, () => this.size - running());
    gauge.from({ state: 'limit' }, () => maxWaiting);
  }

  assertRoom(): void {
    if (this.size < this.limit.concurrency + this.maxWaiting) return;
    throw new Refusal(
      'unavailable',
      `More than ${this.maxWaiting} password checks are waiting (DOORWARD_MAX_HASH_QUEUE).`,
      { code: 'overloaded', retryAfter: 1 },
    );
  }

  async run<T>(timed: Timed, hash: () => Promise<T>): Promise<T> {
    this.assertRoom();
    this.size++;
    const hashed = await this.limit(async () => {
      try {
        assertInTime(timed.deadline);
        const start = performance.now();
        const result = await hash();
        this.latestMs = performance.now() - start;
        return result;
      } finally {
        this.size--;
      }
    });
    await this.withOthers();
    return hashed;
  }

  /** Takes as long as `run` would and fails where that would, but holds up no other hash. */
  async simulate(timed: Timed): Promise<void> {
    this.assertRoom();
    await this.limit(() => assertInTime(timed.deadline));
    await sleep(this.latestMs);
    await this.withOthers();
  }

  /**
   * Behind a long queue, the callers of a short while go on together. They then share their next
   * commands to the store and Redis, which would each take CPU time from the hashes that wait.
   */
  private withOthers(): Promise<unknown> | undefined {
    if (this.size < LONG_QUEUE * this.limit.concurrency) return this.release;
    return (this.release ??= sleep(GATHER_MS).then(() => (this.release = undefined)));
  }
}
