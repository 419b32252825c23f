import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '@doorward/testing';
import { publicUrlOf, readSettings, settingNames, variableOf } from './settings.js';

test('the manual lists each setting once, with the default that it has', () => {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
  const manual = pages.map((name) => readFileSync(`docs/${name}`, 'utf8')).join('\n');
  const rows = [...manual.matchAll(/^\| `(DOORWARD_\w+)` +\| (?:`(.+?)`)?/gm)];
  expect(rows.map(([, variable]) => variable).sort()).toEqual(settingNames.map(variableOf).sort());

  const documented = Object.fromEntries(rows.map(([, variable, value]) => [variable, value]));
  expect(readSettings(documented)).toEqual(readSettings({}));
});

test('an empty variable counts as unset', () => {
  expect(readSettings({ DOORWARD_LISTEN: '', DOORWARD_MONGO_URL: '' })).toEqual(readSettings({}));
});

test.each([
  ['DOORWARD_LISTEN', '8443'],
  ['DOORWARD_LISTEN', 'localhost:70000'],
  ['DOORWARD_NATS_PORT', '42.5'],
  ['DOORWARD_NATS_URL', 'nats://good:4222,user:hunter2@bad'],
  ['DOORWARD_NATS_URL', 'nats://'],
  ['DOORWARD_NATS_URL', 'nats://a:hunter2@one,nats://b:hunter2@two'],
  ['DOORWARD_NATS_URL', 'nats://user:100%@host'],
  ['DOORWARD_REDIS_URL', 'http://:hunter2@redis'],
  ['DOORWARD_REDIS_URL', 'redis://:100%@redis'],
  ['DOORWARD_MONGO_URL', 'postgres://db'],
  ['DOORWARD_ROOT_KEY', 'hunter2'],
  ['DOORWARD_SECRET', 'hunter2'],
  ['DOORWARD_TRUSTED_PROXIES', '10.0.0.0/33'],
  ['DOORWARD_TRUSTED_PROXIES', '10.0.0.1, 0.0.0.0/0'],
  ['DOORWARD_ECAP_INSTANCE', 'a.>'],
  ['DOORWARD_PUBLIC_URL', 'auth.example.org'],
  ['DOORWARD_ROOT_ACCESS_TTL', '1h'],
])('%s=%s is refused by name, without its value', (variable, value) => {
  const read = () => readSettings({ [variable]: value });
  expect(read).toThrow(new RegExp(`^${variable} must `));
  expect(read).not.toThrow('hunter2');
});

test('all bad settings are told at once', () => {
  expect(() => readSettings({ DOORWARD_TLS: 'x', DOORWARD_NATS_PORT: '0' })).toThrow(
    /DOORWARD_TLS .*; DOORWARD_NATS_PORT /,
  );
});

test('a secret comes from its _FILE, which must be readable, filled and the only source', () => {
  const file = join(temporaryFolder(), 'secret');
  const secret = 's'.repeat(32);
  const read = (more?) => () => readSettings({ DOORWARD_SECRET_FILE: file, ...more });

  expect(read()).toThrow('DOORWARD_SECRET_FILE cannot be read');
  writeFileSync(file, '');
  expect(read()).toThrow('at least 32 characters');
  writeFileSync(file, `${secret}\r\n`);
  expect(read()().secret).toBe(secret);
  expect(read({ DOORWARD_SECRET: secret })).toThrow('not both');
});

test.each([
  [{}, 'https://127.0.0.1:8443'],
  [{ DOORWARD_LISTEN: ':80', DOORWARD_TLS: 'off' }, 'http://localhost:80'],
  [{ DOORWARD_LISTEN: '[::1]:8000' }, 'https://[::1]:8000'],
  [{ DOORWARD_PUBLIC_URL: 'https://example.org/auth/' }, 'https://example.org/auth'],
])('the public URL of %j is %s', (env, url) => {
  expect(publicUrlOf(readSettings(env))).toBe(url);
});
