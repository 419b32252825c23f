// Installs and builds, each only when its inputs have changed. Uses nothing but Node, since it
// runs in a fresh clone. `--after-install` is for npm's `prepare`, which runs inside an install.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

function fingerprint(paths) {
  const hash = createHash('sha256');
  const within = (path) => readdirSync(path, { recursive: true }).map((name) => join(path, name));
  for (const file of paths.flatMap((p) => (statSync(p).isFile() ? p : within(p))).sort()) {
    if (statSync(file).isFile() && !/generated|libs.testing|\.spec\.ts$/.test(file)) {
      hash.update(file).update(readFileSync(file));
    }
  }
  return hash.digest('hex');
}

function step({ title, stamp, inputs, npm }) {
  const current = fingerprint(inputs);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  console.error(title);
  const { status } = spawnSync('npm', npm, { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, current);
}

const install = {
  title: 'Installing dependencies...',
  stamp: 'node_modules/.installed',
  inputs: ['package-lock.json'],
  npm: ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'],
};
const build = {
  title: 'Building...',
  stamp: 'dist/.built',
  inputs: [
    'apps',
    'libs',
    'avro',
    'scripts',
    'package-lock.json',
    'nest-cli.json',
    'tsconfig.json',
  ],
  npm: ['run', '--silent', 'compile'],
};

if (!process.argv.includes('--after-install')) {
  step(install);
  step(build);
} else if (existsSync('node_modules/@nestjs/cli')) {
  if (existsSync('package-lock.json')) writeFileSync(install.stamp, fingerprint(install.inputs));
  step(build);
}
