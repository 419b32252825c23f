import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { WORKER_FILE } from './worker-file.js';
import type { Result, Role, Run } from './worker.js';

/** All that it holds is garbage after each request. */
const LIMITS = { maxYoungGenerationSizeMb: 4 };

/** A thread with its own connection, so that no request waits for the disk. It starts at its first use. */
export class Thread<R extends Role> {
  private worker: Worker | undefined;
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly role: R,
    private readonly path: string,
  ) {}

  run(request: Parameters<Run<R>>[0]): Promise<ReturnType<Run<R>>> {
    const result = this.latest.then(() => this.send(request));
    this.latest = result.then(
      () => undefined,
      () => undefined,
    );
    return result as Promise<ReturnType<Run<R>>>;
  }

  async close(): Promise<void> {
    await this.latest;
    if (this.worker) await this.send(null).finally(() => (this.worker = undefined));
  }

  private async send(request: unknown): Promise<unknown[]> {
    const worker = (this.worker ??= this.start());
    worker.ref();
    worker.postMessage(request);
    const [result] = (await once(worker, 'message').finally(() => worker.unref())) as [Result];
    if (Array.isArray(result)) return result;
    throw Object.assign(new Error(result.message), { code: result.code });
  }

  private start(): Worker {
    const workerData = { role: this.role, path: this.path };
    const worker = new Worker(WORKER_FILE, { workerData, resourceLimits: LIMITS, execArgv: [] });
    // The request under way fails with the error, and the next one gets a new thread.
    return worker.on('error', () => (this.worker = undefined));
  }
}
