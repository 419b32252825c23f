import { randomBytes } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { hash, verify } from '@node-rs/argon2';
import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import { Refusal } from '@doorward/errors';
import { Readings, assertInTime } from '@doorward/runtime';
import { isImported, type ImportedHashes } from './imported-hashes.js';
import { Keyring } from './keyring.js';
import { randomHex } from './random.js';

const COST = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };

const noise = (bytes: number): string => randomBytes(bytes).toString('base64').replace(/=+$/, '');

/** A well-formed hash that no password has: checking it costs what a real one does. */
const DECOY = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=1$${noise(16)}$${noise(32)}`;

const queue = new Readings(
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

/** An account's latest check. It is shared while it runs, and remembered if it matched. */
interface Check {
  stored: string | null;
  digest: string;
  /** The latest deadline of those who wait for it. */
  deadline: number;
  matches: Promise<boolean>;
  matched: boolean;
  /** Another password has been presented since, so this one is no longer a shortcut. */
  contested?: true;
}

/** Argon2id, off the event loop and behind a bounded queue. */
export class PasswordHasher {
  private readonly limit = pLimit(concurrency());
  private readonly latest = new LRUCache<string, Check>({ max: 100_000, ttl: 3_600_000 });
  /** Keyed for this process alone, so that the digests mean nothing outside it. */
  private readonly keyring = new Keyring(randomHex(256));

  constructor(
    private readonly maxQueue: number,
    private readonly imported?: ImportedHashes,
  ) {
    queue.from({ state: 'running' }, () => this.limit.activeCount);
    queue.from({ state: 'waiting' }, () => this.limit.pendingCount);
    queue.from({ state: 'limit' }, () => maxQueue);
  }

  async hash(password: string, deadline: number): Promise<string> {
    this.assertRoom();
    return this.limit(() => {
      assertInTime(deadline);
      return hash(password, COST);
    });
  }

  /**
   * Whether `password` is the one behind `stored`. Without a stored hash the answer is no, at
   * the same cost. Repeats of an account's latest password share one run, so a fleet on one login
   * cannot fill the queue. Any other password ends that, or a right guess would overtake the
   * wrong ones that wait in the queue, uncounted.
   */
  async verify(
    account: string,
    stored: string | null,
    password: string,
    deadline: number,
  ): Promise<boolean> {
    const digest = this.digestOf(account, password);
    const latest = this.latest.get(account);
    const isRepeat = latest?.stored === stored && latest.digest === digest && !latest.contested;
    const repeated = isRepeat ? latest : undefined;
    if (repeated?.matched) return true;
    if (!repeated) this.latest.delete(account);
    this.assertRoom();
    if (repeated) {
      repeated.deadline = Math.max(repeated.deadline, deadline);
      return repeated.matches;
    }

    const check: Check = {
      stored,
      digest,
      // Missing the shortcut already says something about a guess, so it is judged in any case.
      deadline: latest ? Infinity : deadline,
      matches: this.limit(() => {
        assertInTime(check.deadline);
        return this.matches(stored, password);
      }),
      matched: false,
    };
    this.latest.set(account, check);
    try {
      return (check.matched = await check.matches);
    } finally {
      if (!check.matched && this.latest.peek(account) === check) this.latest.delete(account);
    }
  }

  /** The stored hash that this password is remembered to match. Any other one ends the shortcut. */
  recall(account: string, password: string): string | undefined {
    const digest = this.digestOf(account, password);
    const latest = this.latest.get(account);
    if (latest && latest.digest !== digest) latest.contested = true;
    return latest?.matched && !latest.contested ? (latest.stored ?? undefined) : undefined;
  }

  /** Whether another password is remembered to match, so that `verify` could only say no. */
  isKnownWrong(account: string, stored: string | null, password: string): boolean {
    const digest = this.digestOf(account, password);
    const latest = this.latest.get(account);
    return !!latest?.matched && latest.stored === stored && latest.digest !== digest;
  }

  private async matches(stored: string | null, password: string): Promise<boolean> {
    if (!isImported(stored)) return verify(stored ?? DECOY, password);
    // A weak hash is checked at once, which would tell its owner from a user who does not exist.
    await verify(DECOY, password);
    return (await this.imported?.matches(stored, password)) ?? false;
  }

  private digestOf(account: string, password: string): string {
    return this.keyring.digest('check', account, password);
  }

  private assertRoom(): void {
    const { activeCount, pendingCount, concurrency } = this.limit;
    if (activeCount + pendingCount >= concurrency + this.maxQueue) {
      throw new Refusal(
        'unavailable',
        `More than ${this.maxQueue} password checks are waiting (DOORWARD_MAX_HASH_QUEUE).`,
        { code: 'overloaded', retryAfter: 1 },
      );
    }
  }
}
