import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { findExecutable } from '../dist/libs/servers/src/index.js';

/** An installation cannot be moved into place, so a mark tells a whole one from a broken-off one. */
function installOnce(spec, prefix, install) {
  const whole = join(prefix, '.whole');
  if (fs.existsSync(whole)) return;
  console.error(`Fetching ${spec} into ${prefix}...`);
  fs.rmSync(prefix, { recursive: true, force: true });
  install();
  fs.writeFileSync(whole, '');
}

/** The path of a program that only tests need: on PATH, or else from a conda-forge package. */
export function obtainProgram(name, options) {
  return findExecutable(name) ?? obtainCondaProgram(name, options);
}

/** The path of a program from that very conda-forge package, whatever is on PATH. */
export function obtainCondaProgram(name, { spec, cacheDir }) {
  const root = join(cacheDir, 'conda');
  const prefix = join(root, spec.replace('=', '-'));
  installOnce(spec, prefix, () => {
    const micromamba = findExecutable('micromamba');
    if (!micromamba) throw new Error(`micromamba is not on PATH to fetch ${name}.`);
    const from = ['--override-channels', '--channel', 'conda-forge'];
    const into = ['--root-prefix', root, '--prefix', prefix];
    execFileSync(micromamba, ['create', '--yes', '--quiet', ...from, ...into, spec], {
      stdio: 'pipe',
    });
  });
  return join(prefix, 'bin', name);
}

/** The path of a program from PyPI, in a virtual environment of its own. */
export function obtainPythonProgram(name, { spec, cacheDir }) {
  const prefix = join(cacheDir, spec.replace(/(\[.*\])?==/, '-'));
  installOnce(spec, prefix, () => {
    execFileSync('python3', ['-m', 'venv', prefix], { stdio: 'pipe' });
    execFileSync(join(prefix, 'bin/pip'), ['install', '--quiet', spec], { stdio: 'pipe' });
  });
  return join(prefix, 'bin', name);
}

/** The folder that a distribution from Maven Central, such as `group:name:1.0:tar.gz`, unpacks to. */
export function obtainMavenDistribution(artifact, { cacheDir }) {
  const [, name, version] = artifact.split(':');
  const prefix = join(cacheDir, `${name}-${version}`);
  installOnce(artifact, prefix, () => {
    const copy = ['dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${prefix}`];
    execFileSync('mvn', ['--quiet', '--batch-mode', ...copy], { cwd: cacheDir, stdio: 'pipe' });
    const archive = join(prefix, fs.readdirSync(prefix)[0]);
    execFileSync('tar', ['-xf', archive, '--strip-components=1', '-C', prefix]);
    fs.rmSync(archive);
  });
  return prefix;
}
