import { resolve } from 'node:path';
import { build } from 'esbuild';

const NATIVE = ['libsql', '@node-rs/*'];

/** CommonJS behind an `import()`: a bundle would lose its named exports. */
const LAZY = ['undici'];

/** What Nest loads on demand, for features that Doorward does not use. */
const UNUSED = [
  '@fastify/multipart',
  '@fastify/static',
  '@fastify/view',
  '@grpc/*',
  '@nestjs/platform-express',
  '@nestjs/websockets*',
  'amqp*',
  'class-*',
  'kafkajs',
  'mqtt',
];

/** The code of SQLite's threads, for the specs and for the bundled command. */
export async function bundleWorker() {
  await build({
    entryPoints: ['libs/store/src/sqlite/worker.ts'],
    outdir: '.bundle',
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: NATIVE,
    logLevel: 'error',
  });
}

/**
 * Joins the built command and its dependencies into a few files, and gives Node's arguments to run
 * that. Finding modules and optimising code are half the cost of a process that lives for seconds.
 */
export async function bundledCommand() {
  await bundleWorker();
  await build({
    // Splitting can reorder modules, and decorators need this one first.
    stdin: {
      contents: `import 'reflect-metadata'; await import('./dist/apps/cli/src/main.js');`,
      resolveDir: '.',
    },
    outdir: '.bundle',
    entryNames: 'doorward',
    bundle: true,
    splitting: true,
    keepNames: true,
    platform: 'node',
    format: 'esm',
    external: [...NATIVE, ...LAZY, ...UNUSED],
    banner: {
      js: `import { createRequire as requireFor } from 'node:module';
        const require = requireFor(import.meta.url);`,
    },
    logLevel: 'error',
  });
  return ['--no-opt', resolve('.bundle/doorward.js')];
}
