import { ReplicaSet, eventually, onCleanUp, startMongod, tlsIdentity } from '@doorward/testing';
import { MongoClient } from 'mongodb';
import { Store, openDriver } from '../index.js';

const THINGS = { name: 'things', indexes: { name: { unique: true, key: ({ id }) => ['a', id] } } };

async function open(mongoUrl, storeTimeoutMs = 10_000) {
  const store = new Store(await openDriver({ mongoUrl, storeTimeoutMs, dataDir: '' }));
  onCleanUp(() => store.close());
  return store.collection(THINGS);
}

describe('a replica set', () => {
  let set, things;
  beforeAll(async () => {
    set = await ReplicaSet.start();
    things = await eventually(() => open(set.url, 1000));
    await eventually(async () => (await things.get('one')) ?? things.insert({ id: 'one' }));
  }, 120_000);

  /** For each read that the primary gets meanwhile: how many documents it names, and its read concern. */
  async function formsOfReads(read) {
    const primary = await set.primary();
    const client = await MongoClient.connect(`${primary.url}?directConnection=true`);
    onCleanUp(() => client.close());
    await client.db().command({ profile: 2 });
    await eventually(read);
    await client.db().command({ profile: 0 });
    const profile = client.db().collection('system.profile');
    const reads = await profile.find({ 'command.find': 'things' }).toArray();
    await profile.drop();
    return reads.map(({ command: { filter, readConcern } }) => {
      const names = typeof Object.values(filter)[0] === 'string' ? 'one' : 'several';
      return `${names}: ${readConcern.level}${readConcern.afterClusterTime ? ' after it' : ''}`;
    });
  }

  test('only a filter that names one document is linearizable, and other look-ups follow one', async () => {
    const forms = await formsOfReads(async () => {
      expect(await Promise.all([things.get('one'), things.get('two')])).toMatchObject([
        {},
        undefined,
      ]);
      await things.scan('name', { equal: ['a'], limit: 1 });
      await things.find('name', ['a', 'one']);
    });
    const [one, several] = ['one: linearizable', 'several: majority after it'];
    expect(forms.slice(-5)).toEqual([one, several, one, several, one]);
  });

  test('a poll, or a read that may be stale, costs no round of replication', async () => {
    const forms = await formsOfReads(async () => {
      expect(await things.get('one', { mayBeStale: true })).toMatchObject({ id: 'one' });
      for (const option of ['mayBeStale', 'isPoll']) {
        const { items } = await things.scan('name', { equal: ['a'], limit: 1, [option]: true });
        expect(items).toMatchObject([{ id: 'one' }]);
      }
    });
    expect(new Set(forms)).toEqual(new Set(['one: majority', 'several: majority']));
  });

  test('a look-up shares no command with a read that may be stale', async () => {
    const forms = await formsOfReads(() =>
      Promise.all([things.get('two', { mayBeStale: true }), things.get('one')]),
    );
    expect(new Set(forms)).toEqual(new Set(['one: majority', 'one: linearizable']));
  });

  test('a look-up of several outlasts a command that a change of primary breaks off', async () => {
    const client = await MongoClient.connect(`${(await set.primary()).url}?directConnection=true`);
    onCleanUp(() => client.close());
    const patient = await open(set.url);
    const INTERRUPTED_BY_STEP_DOWN = 11602;
    await client.db('admin').command({
      configureFailPoint: 'failCommand',
      mode: { times: 1 },
      data: { failCommands: ['find'], errorCode: INTERRUPTED_BY_STEP_DOWN },
    });
    expect((await patient.scan('name', { equal: ['a'], limit: 1 })).items).toHaveLength(1);
  });

  test('a primary that cannot reach a majority answers no look-up: it may be deposed', async () => {
    const primary = await set.primary();
    const [first, second] = set.members.filter((member) => member !== primary);
    const reads = await first.frozen(() =>
      second.frozen(() =>
        Promise.allSettled([
          things.get('one'),
          things.get('two'),
          things.find('name', ['a', 'one']),
          things.scan('name', { equal: ['a'], limit: 1 }),
        ]),
      ),
    );
    expect(reads).toMatchObject(Array(4).fill({ reason: { kind: 'unavailable' } }));
  });
});

test('TLS, a client certificate and a login all come from the URL', async () => {
  const [tls, stranger] = [await tlsIdentity(), await tlsIdentity()];
  const files = [`--tlsCertificateKeyFile=${tls.pairFile}`, `--tlsCAFile=${tls.caFile}`];
  const server = await startMongod('--auth', '--tlsMode=requireTLS', ...files);
  const urlOf = (login, caFile = tls.caFile) =>
    `${server.url.replace('//', `//${login}`)}?authSource=admin&tls=true&tlsCAFile=${caFile}&tlsCertificateKeyFile=${tls.pairFile}`;
  for (const [by, createUser, pwd, roles] of [
    ['', 'root', 'root', ['root']],
    ['root:root@', 'a@b', 'p:/w', [{ role: 'readWrite', db: 'doorward' }]],
  ]) {
    const client = await MongoClient.connect(urlOf(by));
    await client
      .db('admin')
      .command({ createUser, pwd, roles })
      .finally(() => client.close());
  }
  const login = 'a%40b:p%3A%2Fw@';

  const things = await open(urlOf(login));
  await things.insert({ id: 'one' });
  expect(await things.find('name', ['a', 'one'])).toMatchObject({ id: 'one' });
  await expect(open(urlOf(login, stranger.caFile), 500)).rejects.toMatchObject({
    kind: 'unavailable',
  });
  await expect(open(urlOf(login, '/missing'))).rejects.toThrow('DOORWARD_MONGO_URL cannot be read');
});
