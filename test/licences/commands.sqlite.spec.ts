import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { doorward, onCleanUp } from '@doorward/testing';
import { PASSWORD, Shop } from './shop.js';

const shop = new Shop();

function run(line, ...more) {
  const { gateway, rootKey } = shop.deployment;
  const env = { DOORWARD_PUBLIC_URL: gateway.url, DOORWARD_ROOT_KEY: rootKey };
  return doorward([...line.split(' '), ...more], env);
}

async function json(line, ...more) {
  const { code, stdout, stderr } = await run(`${line} --json`, ...more);
  expect([code, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

function startExample(APPLICATION_KEY, { username, password }, SCOPE) {
  const ENDPOINT = shop.deployment.gateway.url;
  const env = { ENDPOINT, APPLICATION_KEY, USERNAME: username, PASSWORD: password, SCOPE };
  const child = spawn(process.execPath, ['examples/licensed-program.js'], { env });
  onCleanUp(() => child.kill());
  const ended = Promise.all([once(child, 'exit'), text(child.stderr)]).then(([[code], why]) => ({
    code,
    why,
  }));
  let output = '';
  const beating = new Promise((resolve, reject) => {
    child.stdout.on('data', (bytes) => /Still licensed/.test((output += bytes)) && resolve());
    void ended.then(({ why }) => reject(new Error(why)));
  });
  return { beating, ended };
}

test('from the first sale to a heartbeat, and the example says why it is cut off', async () => {
  const [{ key }, client] = await Promise.all([
    json('application-key create my-program'),
    json('client create alice --email alice@example.org'),
    json('scope create editor'),
  ]);
  await expect(startExample(key, client, 'editor').beating).rejects.toThrow('no licence');

  const licence = await json('licence create alice --scope editor --days 30 --start first-use');
  expect(licence).toMatchObject({ username: 'alice', state: 'first_use' });
  const program = startExample(key, client, 'editor');
  await program.beating;
  const [sessions, licences] = await Promise.all([
    json('client sessions alice'),
    json('licence list --client alice'),
  ]);
  expect(sessions).toMatchObject([{ address: '127.0.0.1', licenceId: licence.id }]);
  expect(licences).toMatchObject([{ id: licence.id, state: 'active', duration: 30 }]);

  expect(await json('application-key disable my-program')).toMatchObject({ enabled: false });
  expect(await program.ended).toEqual({
    code: 1,
    why: expect.stringMatching('application key was disabled'),
  });
});

test('clients and licences are changed by name, or by the IDs of /root', async () => {
  const client = await shop.newClient({ username: 'bob', phone_number: '091 111' });
  const licence = await shop.sell(client);
  const [held, changed] = await Promise.all([
    json('licence update --days 60 --start held', '--', licence),
    json('client update bob --email bob@example.org', '--zalo', ''),
  ]);
  expect(held).toMatchObject({ duration: 60, state: 'held' });
  expect(changed).toMatchObject({ email: 'bob@example.org', phoneNumber: '091 111', zaloId: null });
  expect((await shop.logIn({ username: 'bob', password: PASSWORD })).status).toBe(200);

  expect(await json('client suspend', '--', client.id)).toMatchObject({ status: 'suspended' });
  expect(await json('client list --search 0911')).toMatchObject([{ username: 'bob' }]);
});

test('channels and master keys', async () => {
  await json('channel create sunbird --org 0126');
  const { key } = await json('master-key create sunbird --consumer diksha');
  const { body } = await shop.send('POST', '/v1/masterkey/verify', { body: { request: { key } } });
  expect(body.result).toMatchObject({ consumer: 'diksha', orgId: '0126' });
  expect(await json('master-key list --channel sunbird')).toMatchObject([{ consumer: 'diksha' }]);
});

test('a refusal is one line that names the cause', async () => {
  await shop.newApplicationKey();
  await shop.deployment.admin.create('master-keys', { channel: 'taken' });
  const cases = [
    ['licence create nobody --scope mir4_boss --days 1', 'No client has that name'],
    ['application-key disable program', 'Several keys have that name'],
    ['client update nobody', 'Give something to change'],
    ['master-key create taken', 'This channel and consumer have a key'],
  ];
  const endings = await Promise.all(cases.map(([line]) => run(line)));
  expect(endings).toMatchObject(
    cases.map(([, cause]) => ({ code: 1, stderr: expect.stringContaining(cause) })),
  );
});
