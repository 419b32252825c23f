import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, onCleanUp, temporaryFolder } from '@doorward/testing';

/** This shell's environment, without Doorward's settings and what `npm run` has added to it. */
export const SHELL = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(DOORWARD_|NODE_ENV$|INIT_CWD$|npm_)/.test(name) ||
        /^npm_config_(registry|cache|userconfig|cafile|.*proxy)$/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  // An install script among the dependencies would otherwise report each run.
  SCARF_ANALYTICS: 'false',
};

export class Program {
  stdout = '';
  output = '';
  readonly child;
  readonly ended;

  constructor([file, ...args], { input = '', ...options } = {}) {
    const child = (this.child = spawn(file, args, { env: SHELL, ...options }));
    child.stdin.on('error', () => undefined).end(input);
    child.stdout.on('data', (bytes) => (this.stdout += bytes.toString('latin1')));
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (bytes) => (this.output += bytes));
    }
    this.ended = once(child, 'close').then(([code, signal]) => code ?? signal);
    onCleanUp(() => this.end('SIGKILL').catch(() => undefined));
  }

  /** Waits until `check` holds, and fails at once with the output if the program ends first. */
  async until(check) {
    const hasEnded = () => (this.child.exitCode ?? this.child.signalCode) !== null;
    const fail = (cause?) => {
      throw new Error(`${this.child.spawnargs.join(' ')}: ${this.output}`, { cause });
    };
    await eventually(() => hasEnded() || check()).catch(fail);
    if (hasEnded()) await this.ended.then(fail);
    return this;
  }

  end(signal) {
    this.child.kill(signal);
    return this.ended;
  }
}

/** The standard output of a command, a character for each byte. Throws with all if it fails. */
export async function run(command, options?) {
  const program = new Program(command, options);
  const code = await program.ended;
  if (code !== 0) throw new Error(`${command.join(' ')} ended with ${code}: ${program.output}`);
  return program.stdout;
}

/** What a clone would hold if all work were committed: nothing installed, and nothing built. */
export async function freshCopy() {
  const copy = temporaryFolder();
  const listed = await run(['git', 'ls-files', '-z', '-co', '--exclude-standard']);
  for (const file of listed.split('\0').filter(existsSync)) {
    cpSync(file, join(copy, file), { verbatimSymlinks: true });
  }
  return copy;
}
