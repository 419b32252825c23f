import { chmodSync, cpSync, mkdirSync, readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { temporaryFolder } from '@doorward/testing';
import { SHELL, freshCopy, run } from './programs.js';

const linesOf = (file) =>
  readFileSync(file, 'utf8')
    .replace(/\\\n\s*/g, '')
    .split('\n')
    .filter((line) => /^[^#]/.test(line));

async function buildContext() {
  const [all, ...exceptions] = linesOf('.dockerignore');
  expect([all, ...exceptions.filter((line) => !/^![\w.-]+$/.test(line))]).toEqual(['*']);
  const context = await freshCopy();
  for (const name of readdirSync(context)) {
    if (!exceptions.includes(`!${name}`)) rmSync(join(context, name), { recursive: true });
  }
  return context;
}

function copy(from, sources, target) {
  for (const source of sources.map((path) => join(from, path))) {
    const isFile = statSync(source).isFile();
    const to = isFile && target.endsWith('/') ? join(target, basename(source)) : target;
    cpSync(source, to, { recursive: true, verbatimSymlinks: true });
  }
}

/**
 * Carries out the Dockerfile without a container engine, and gives its last stage. A stage is a
 * folder, and this machine's Node stands for the base image. What this cannot do, it refuses.
 */
export async function buildImage() {
  const context = await buildContext();
  const stages = new Map();
  let stage;

  for (const line of linesOf('Dockerfile')) {
    const [instruction, ...words] = line.split(/\s+/);
    const rest = line.slice(instruction.length).trim();
    const here = stage && join(stage.root, stage.workdir);
    if (instruction === 'FROM') {
      expect(words[0]).toBe('${NODE_IMAGE}');
      stage = { root: temporaryFolder(), workdir: '/', env: { PATH: SHELL.PATH } };
      chmodSync(stage.root, 0o755);
      stages.set(words[2], stage);
    } else if (instruction === 'WORKDIR') {
      stage.workdir = resolve(stage.workdir, rest);
      mkdirSync(join(stage.root, stage.workdir), { recursive: true });
    } else if (instruction === 'COPY') {
      const earlier = /^--from=(\w+)$/.exec(words[0])?.[1];
      const from = earlier ? stages.get(earlier).root : context;
      copy(from, words.slice(earlier ? 1 : 0, -1), join(here, words.at(-1)));
    } else if (instruction === 'RUN') {
      // An absolute path would be this machine's.
      expect(rest).not.toMatch(/(^|[\s=])\//);
      await run(['sh', '-c', rest], { cwd: here, env: { ...SHELL, ...stage.env } });
    } else if (instruction === 'ENV') {
      for (const [name, value] of words.map((word) => word.split('='))) {
        stage.env[name] = value.replace(/^\//, `${stage.root}/`).replace('$PATH', stage.env.PATH);
      }
    } else if (['ENTRYPOINT', 'CMD', 'HEALTHCHECK'].includes(instruction)) {
      stage[instruction.toLowerCase()] = JSON.parse(rest.slice(rest.indexOf('[')));
    } else if (instruction === 'USER') {
      [stage.uid, stage.gid] = rest.split(':').map(Number);
    } else {
      expect(['ARG', 'EXPOSE']).toContain(instruction);
    }
  }
  return stage;
}
