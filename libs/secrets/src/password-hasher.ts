import { randomBytes } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { hash, verify } from '@node-rs/argon2';
import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import { Refusal } from '@doorward/errors';
import { assertInTime } from '@doorward/runtime';
import { Keyring } from './keyring.js';
import { randomHex } from './random.js';

const COST = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };

const noise = (bytes: number): string => randomBytes(bytes).toString('base64').replace(/=+$/, '');

/** A well-formed hash that no password has: checking it costs what a real one does. */
const DECOY = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=1$${noise(16)}$${noise(32)}`;

/** Hashes run on libuv's pool, where one thread stays free for DNS and files. */
function concurrency(): number {
  const pool = Number(process.env.UV_THREADPOOL_SIZE) || 4;
  return Math.max(1, Math.min(availableParallelism(), pool - 1));
}

interface Check {
  /** The latest deadline of those who wait for it. */
  deadline: number;
  matches: Promise<boolean>;
}

/** Argon2id, off the event loop and behind a bounded queue. */
export class PasswordHasher {
  private readonly limit = pLimit(concurrency());
  private readonly checks = new Map<string, Check>();
  /** Digests of password and hash that matched. A new password has a new hash, so none goes stale. */
  private readonly matched = new LRUCache<string, true>({ max: 100_000, ttl: 3_600_000 });
  /** Keyed for this process alone, so that those digests mean nothing outside it. */
  private readonly keyring = new Keyring(randomHex(256));

  constructor(private readonly maxQueue: number) {}

  hash(password: string, deadline: number): Promise<string> {
    return this.enqueue(() => {
      assertInTime(deadline);
      return hash(password, COST);
    });
  }

  /**
   * Whether `password` is the one behind `stored`. Without a stored hash the answer is no, at
   * the same cost. Equal checks share one run, so a fleet on one login cannot fill the queue.
   */
  async verify(
    account: string,
    stored: string | null,
    password: string,
    deadline: number,
  ): Promise<boolean> {
    const key = this.keyring.digest('check', account, stored ?? DECOY, password);
    if (this.matched.get(key)) return true;
    const running = this.checks.get(key);
    if (running) {
      running.deadline = Math.max(running.deadline, deadline);
      return running.matches;
    }

    const check: Check = {
      deadline,
      matches: this.enqueue(() => {
        assertInTime(check.deadline);
        return verify(stored ?? DECOY, password);
      }),
    };
    this.checks.set(key, check);
    try {
      const matches = await check.matches;
      if (matches) this.matched.set(key, true);
      return matches;
    } finally {
      this.checks.delete(key);
    }
  }

  private async enqueue<T>(work: () => Promise<T>): Promise<T> {
    const { activeCount, pendingCount, concurrency } = this.limit;
    if (activeCount + pendingCount >= concurrency + this.maxQueue) {
      throw new Refusal(
        'unavailable',
        `More than ${this.maxQueue} password checks are waiting (DOORWARD_MAX_HASH_QUEUE).`,
        { code: 'overloaded', retryAfter: 1 },
      );
    }
    return this.limit(work);
  }
}
