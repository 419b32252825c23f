import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { findExecutable } from '../dist/libs/servers/src/index.js';

/** The path of a program that only tests need: on PATH, or else from a conda-forge package. */
export function obtainProgram(name, { spec, cacheDir }) {
  const onPath = findExecutable(name);
  if (onPath) return onPath;

  const root = join(cacheDir, 'conda');
  const prefix = join(root, spec.replace('=', '-'));
  // An installation cannot be moved into place, so a mark tells a whole one from a broken-off one.
  const whole = join(prefix, '.whole');
  if (!fs.existsSync(whole)) {
    const micromamba = findExecutable('micromamba');
    if (!micromamba) throw new Error(`${name} is not on PATH, nor is micromamba to fetch it.`);
    console.error(`Fetching ${spec} into ${root}...`);
    fs.rmSync(prefix, { recursive: true, force: true });
    const from = ['--override-channels', '--channel', 'conda-forge'];
    const into = ['--root-prefix', root, '--prefix', prefix];
    execFileSync(micromamba, ['create', '--yes', '--quiet', ...from, ...into, spec], {
      stdio: 'pipe',
    });
    fs.writeFileSync(whole, '');
  }
  return join(prefix, 'bin', name);
}
