import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from './logger.js';

/** Undoes what a process started, in reverse order. */
export class Lifecycle {
  private readonly controller = new AbortController();
  private readonly closers: Array<() => unknown> = [];

  constructor(private readonly logger: Logger) {
    // Each repeating task listens, and four apps have more than the ten that Node takes for a leak.
    setMaxListeners(Infinity, this.stopping);
  }

  /** Aborts when the process is asked to stop. */
  get stopping(): AbortSignal {
    return this.controller.signal;
  }

  requestStop(): void {
    this.controller.abort();
  }

  onClose(close: () => unknown): void {
    this.closers.push(close);
  }

  /** Runs `task` with a pause between runs until the process stops, which waits for a run. */
  repeat(what: string, pauseMs: number, task: () => Promise<void>): void {
    const loop = async (): Promise<void> => {
      let failing = false;
      while (await sleep(pauseMs, true, { signal: this.stopping }).catch(() => false)) {
        try {
          await task();
          failing = false;
        } catch (err) {
          if (!failing) this.logger.warn({ err }, `${what} failed, and will be tried again`);
          failing = true;
        }
      }
    };
    const running = loop();
    this.onClose(() => running);
  }

  async close(): Promise<void> {
    this.requestStop();
    for (const close of this.closers.splice(0).reverse()) {
      try {
        await close();
      } catch (err) {
        this.logger.warn({ err }, 'a part did not stop cleanly');
      }
    }
  }
}
