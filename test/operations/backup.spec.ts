import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Doorward, Launch, doorward, startMongod, temporaryFolder } from '@doorward/testing';

const folder = temporaryFolder();
const file = join(folder, 'first.backup');
const newDataFolder = () => join(temporaryFolder(), 'data');
const refusal = (text) => ({ code: 1, stdout: '', stderr: expect.stringContaining(text) });
const succeeded = { code: 0 };

/** A backup's documents with their keys, in an order that no store decides. */
const documentsIn = (path) =>
  gunzipSync(readFileSync(path))
    .toString()
    .split('\n')
    .filter((line) => line.startsWith('{"id":'))
    .sort();

let source, secret, kept, revoked, user, taken;
const acknowledged = [];

beforeAll(async () => {
  const { admin } = (source = await Launch.start());
  secret = { DOORWARD_SECRET: source.read('secret') };
  [kept, revoked, user] = [await admin.newToken(), await admin.newToken(), await admin.newUser()];
  await admin.patch(`endpoint-tokens/${revoked.id}`, { status: 'revoked' });

  let isTaking = true;
  const writer = (async () => {
    while (isTaking && acknowledged.length < 2000) acknowledged.push(await admin.newToken());
  })();
  taken = await doorward(['backup', file], source.env);
  isTaking = false;
  await writer;
}, 120_000);

test('a backup is taken while Doorward serves: one moment of it, and no secret', () => {
  expect(taken).toMatchObject({ code: 0, stdout: expect.stringContaining('from one snapshot') });
  expect(readdirSync(folder)).toEqual(['first.backup']);
  expect(statSync(file).mode & 0o777).toBe(0o600);

  const text = documentsIn(file).join();
  const isIn = acknowledged.map(({ id }) => text.includes(id));
  expect(isIn).toEqual(isIn.toSorted().reverse());
  for (const hidden of [
    kept.token,
    user.password,
    source.read('root-key'),
    source.read('secret'),
  ]) {
    expect(text).not.toContain(hidden);
  }
});

test('a backup refuses to cost a file, or to be one that could not be restored', async () => {
  const before = readFileSync(file);
  const nowhere = newDataFolder();
  const other = join(temporaryFolder(), 'other');
  const endings = await Promise.all([
    doorward(['backup', file], source.env),
    doorward(['backup', file, '--force'], { ...source.env, DOORWARD_SECRET: 'x'.repeat(32) }),
    doorward(['backup', other], { DOORWARD_DATA_DIR: nowhere }),
    doorward(['backup', join(other, 'below')], source.env),
  ]);

  expect(endings).toMatchObject([
    refusal('add --force'),
    refusal('another DOORWARD_SECRET'),
    refusal('holds no data'),
    refusal('cannot be written'),
  ]);
  expect(readFileSync(file)).toEqual(before);
  expect([nowhere, other].filter(existsSync)).toEqual([]);
});

test('a reader that leaves early makes it a failure', async () => {
  const piped = new Doorward(['backup', '-'], source.env);
  piped.child.stdout.destroy();
  expect(await piped.ended).toMatchObject(refusal('broke off'));
});

test('a truncated file, a wrong secret or none is refused before anything is written', async () => {
  const env = { DOORWARD_DATA_DIR: newDataFolder() };
  const cut = join(temporaryFolder(), 'cut');
  writeFileSync(cut, readFileSync(file).subarray(0, -1));
  const endings = await Promise.all([
    doorward(['restore', cut], { ...env, ...secret }),
    doorward(['restore', file], { ...env, DOORWARD_SECRET: 'x'.repeat(32) }),
    doorward(['restore', file], env),
    doorward(['restore', source.pathOf('tls/ca.pem')], { ...env, ...secret }),
    doorward(['restore', file, '--check'], { ...env, ...secret }),
  ]);

  expect(endings).toMatchObject([
    refusal('truncated'),
    refusal('another DOORWARD_SECRET'),
    refusal('set DOORWARD_SECRET'),
    refusal('not a Doorward backup'),
    { code: 0, stdout: expect.stringContaining('is whole') },
  ]);
  expect(existsSync(env.DOORWARD_DATA_DIR)).toBe(false);
});

test('a store that is not empty is refused, in use or not, and left as it was', async () => {
  expect(await doorward(['restore', file], source.env)).toMatchObject(refusal('not empty'));
  await source.process.end('SIGTERM');
  const before = readFileSync(source.pathOf('doorward.db'));

  expect(await doorward(['restore', file], source.env)).toMatchObject(refusal('not empty'));
  expect(readFileSync(source.pathOf('doorward.db')).equals(before)).toBe(true);
});

// jest.config.js has said so loudly if there is no mongod.
if (testBed.mongod) {
  test('an installation moves to MongoDB and back, and loses nothing', async () => {
    const mongod = await startMongod();
    const moved = await Launch.plan({ ...secret, DOORWARD_MONGO_URL: mongod.url });
    const restoring = ['restore', '-'];
    expect(await doorward(restoring, moved.env, readFileSync(file))).toMatchObject(succeeded);
    expect(await doorward(restoring, moved.env, readFileSync(file))).toMatchObject(
      refusal('not empty'),
    );

    const [second, third] = ['second', 'third'].map((name) => join(temporaryFolder(), name));
    const home = { ...secret, DOORWARD_DATA_DIR: newDataFolder() };
    expect((await doorward(['backup', second], moved.env)).stdout).toContain('without a snapshot');
    expect(await doorward(['restore', second], home)).toMatchObject(succeeded);
    expect(await doorward(['backup', third], home)).toMatchObject(succeeded);
    expect(documentsIn(third)).toEqual(documentsIn(file));

    const { kaa, admin } = await moved.start();
    expect(await kaa.status('token', kept)).toBe(200);
    expect(await kaa.status('token', revoked)).toBe(403);
    expect(await kaa.status('password', user)).toBe(200);
    expect((await admin.post('users', { username: user.username })).status).toBe(409);
  }, 180_000);
}
