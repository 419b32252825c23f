import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '@doorward/testing';
import { obtainServer } from './obtain-server.js';

let bin, options;
beforeEach(() => {
  bin = temporaryFolder();
  options = { cacheDir: temporaryFolder(), say: () => {}, searchPath: [bin] };
});

const script = (path, text = '') => writeFileSync(path, `#!/bin/sh\n${text}`, { mode: 0o755 });

test('a server on PATH is preferred to the cached one', async () => {
  const cached = join(options.cacheDir, 'nats-server/usr/sbin');
  mkdirSync(cached, { recursive: true });
  script(join(cached, 'nats-server'));
  expect((await obtainServer('nats-server', options)).path).toBe(join(cached, 'nats-server'));

  script(join(bin, 'nats-server'));
  expect((await obtainServer('nats-server', options)).path).toBe(join(bin, 'nats-server'));
});

test('without apt, one line says what to install', async () => {
  await expect(obtainServer('redis-server', options)).rejects.toThrow(
    'redis-server is not on PATH: install it (apt install redis-server, or brew install redis), or set DOORWARD_REDIS_URL.',
  );
});

test('a failed download says why, and leaves nothing in the cache', async () => {
  script(join(bin, 'apt-get'), 'echo "E: Unable to locate package" >&2; exit 100');
  await expect(obtainServer('nats-server', options)).rejects.toThrow(
    /^nats-server .*\(E: Unable to locate package\): install it/,
  );
  expect(readdirSync(options.cacheDir)).toEqual([]);
});
