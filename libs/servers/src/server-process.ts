import { spawn, type ChildProcess } from 'node:child_process';
import { basename, delimiter } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { StartError } from '@doorward/errors';
import type { Executable } from './executable.js';

const READY_MS = 30_000;
const STOP_MS = 5000;

/**
 * Runs the server beside a watcher that holds a pipe from us. When the pipe closes, which a
 * kill -9 of this process also brings about, the watcher ends their process group.
 */
const TETHER = `(read _ <&3; trap '' TERM; kill 0; kill -CONT 0) >/dev/null 2>&1 & exec "$@" 2>&1 3<&-`;

export interface ServerCommand {
  executable: Executable;
  args: string[];
  /** The line by which it says that it takes connections. */
  ready: RegExp;
}

/** A server that does not outlive this process. */
export class ServerProcess {
  /** Resolves with the exit code or the signal. */
  readonly exited: Promise<string>;

  private constructor(private readonly child: ChildProcess) {
    this.exited = new Promise((resolve) => {
      child.once('error', (error) => resolve(error.message));
      child.once('exit', (code, signal) => {
        child.stdio[3]?.destroy();
        resolve(signal ?? `code ${code}`);
      });
    });
  }

  static async start(
    { executable, args, ready }: ServerCommand,
    onLine?: (line: string) => void,
  ): Promise<ServerProcess> {
    const { PATH, LD_LIBRARY_PATH } = process.env;
    const libraries = [...(executable.libraries ?? []), LD_LIBRARY_PATH].filter(Boolean);
    const child = spawn('/bin/sh', ['-c', TETHER, 'sh', executable.path, ...args], {
      // Its own process group, so that Ctrl-C reaches only us, and it outlasts our draining.
      detached: true,
      stdio: ['ignore', 'pipe', 'ignore', 'pipe'],
      env: { PATH, ...(libraries.length > 0 && { LD_LIBRARY_PATH: libraries.join(delimiter) }) },
    });
    const server = new ServerProcess(child);
    const timer = setTimeout(() => child.kill('SIGKILL'), READY_MS);
    await new Promise<void>((resolve, reject) => {
      let last = 'it printed nothing';
      createInterface(child.stdout as Readable)
        .on('line', (line) => {
          last = line.trim() || last;
          onLine?.(line);
          if (ready.test(line)) resolve();
        })
        .on('close', () =>
          reject(new StartError(`${basename(executable.path)} did not start: ${last}`)),
        );
    }).finally(() => clearTimeout(timer));
    return server;
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  signal(signal: NodeJS.Signals): void {
    this.child.kill(signal);
  }

  async stop(): Promise<void> {
    const timer = setTimeout(() => this.signal('SIGKILL'), STOP_MS);
    this.signal('SIGTERM');
    await this.exited;
    clearTimeout(timer);
  }
}
