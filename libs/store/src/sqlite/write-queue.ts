import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { assertInTime } from '@doorward/runtime';
import { DuplicateKey, storeUnavailable } from '../driver.js';
import { isBusy } from '../file-lock.js';
import { Thread } from './thread.js';
import type { Write } from './writes.js';

const MAX_BATCH = 500;
const BUSY_RETRY_MS = 5;

interface Waiting {
  write: Write;
  deadline: number;
  /** When it stops waiting for another process's lock. */
  giveUpAt: number;
  resolve: (changed: boolean) => void;
  reject: (error: unknown) => void;
}

function isInTime({ deadline, reject }: Waiting): boolean {
  try {
    assertInTime(deadline);
    return true;
  } catch (error) {
    reject(error);
    return false;
  }
}

/**
 * The writes that arrive together, or during a commit, are committed in one transaction and share
 * one sync to disk. The apps of a process share one queue for a file, and so one thread.
 */
export class WriteQueue {
  private static readonly byPath = new Map<string, WriteQueue>();

  /** How many commits have failed, as on a full disk. */
  failures = 0;
  private readonly thread: Thread<'writer'>;
  private waiting: Waiting[] = [];
  private draining: Promise<void> | undefined;
  private users = 0;

  private constructor(private readonly path: string) {
    this.thread = new Thread('writer', path);
  }

  static open(path: string): WriteQueue {
    const queue = this.byPath.get(path) ?? new WriteQueue(path);
    this.byPath.set(path, queue);
    queue.users++;
    return queue;
  }

  /** Resolves once durable, with whether it changed its rows. */
  add(write: Write, deadline: number, timeoutMs: number): Promise<boolean> {
    if (this.users === 0) return Promise.reject(storeUnavailable(new Error('It is closed')));
    return new Promise((resolve, reject) => {
      const giveUpAt = performance.now() + timeoutMs;
      this.waiting.push({ write, deadline, giveUpAt, resolve, reject });
      this.draining ??= this.drain();
    });
  }

  async close(): Promise<void> {
    if (--this.users > 0) return;
    WriteQueue.byPath.delete(this.path);
    await this.draining;
    await this.thread.close().catch((error: unknown) => {
      // The process that is writing will see to the last checkpoint.
      if (!isBusy(error)) throw error;
    });
  }

  private async drain(): Promise<void> {
    await nextTurn();
    while (this.waiting.length > 0) {
      const batch = this.waiting.splice(0, MAX_BATCH).filter(isInTime);
      await this.commit(batch).catch((error: unknown) => this.failOrRetry(batch, error));
    }
    this.draining = undefined;
  }

  private async commit(batch: Waiting[]): Promise<void> {
    const outcomes = await this.thread.run(batch.map(({ write }) => write));
    batch.forEach(({ resolve, reject }, i) => {
      const outcome = outcomes[i] ?? false;
      if (typeof outcome === 'string') reject(new DuplicateKey(outcome));
      else resolve(outcome);
    });
  }

  private async failOrRetry(batch: Waiting[], error: unknown): Promise<void> {
    if (!isBusy(error)) {
      this.failures++;
      for (const { reject } of batch) reject(storeUnavailable(error));
      return;
    }
    const now = performance.now();
    const all = [...batch, ...this.waiting];
    for (const { giveUpAt, reject } of all) if (now >= giveUpAt) reject(storeUnavailable(error));
    this.waiting = all.filter(({ giveUpAt }) => now < giveUpAt);
    await sleep(BUSY_RETRY_MS);
  }
}
