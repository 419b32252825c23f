import fc from 'fast-check';
import { Keyring } from '@doorward/secrets';
import { TestStore, onCleanUp, temporaryFolder } from '@doorward/testing';
import { migrate } from '../format.js';
import { encodeKey } from '../index-key.js';
import { openContents } from '../open-store.js';
import { Store } from '../store.js';
import { assertDumpable, dump } from './dump.js';
import { Restoration } from './restoration.js';

const FORMAT = { owner: 'app', migrations: [] };
const THINGS = {
  name: 'things',
  indexes: {
    name: { unique: true, key: ({ name }) => [name] },
    byRank: { key: ({ rank }) => (rank === null ? undefined : [rank]) },
  },
};
const table = { name: 'things', indexes: ['name', 'byRank'] };
const row = (id, name) => ({ id, revision: 1, body: { name }, keys: { name: encodeKey([name]) } });

let mongod;
let serial = 0;
beforeAll(async () => ({ mongod } = await TestStore.start()));

async function emptyStore() {
  const mongoUrl = mongod && `${mongod.url}${++serial}`;
  const dataDir = temporaryFolder();
  const contents = await openContents({ mongoUrl, dataDir, storeTimeoutMs: 20_000 });
  onCleanUp(() => contents.close());
  return { contents, store: new Store(contents.driver) };
}

async function piecesOf(contents) {
  const pieces = [];
  for await (const piece of dump(contents)) pieces.push(piece);
  return JSON.parse(JSON.stringify(pieces));
}

const begin = (contents, onSuperseded = () => undefined) =>
  Restoration.begin(contents, onSuperseded);

test('any documents come back as they were, and their indexes work', async () => {
  const text = fc.string({ unit: 'binary' });
  const thing = fc.record({ name: text, rank: fc.option(fc.maxSafeNat()), texts: fc.array(text) });
  const samples = new Map(fc.sample(thing, 300).map((it) => [it.name, it]));
  const [source, target] = [await emptyStore(), await emptyStore()];
  await migrate(source.store, FORMAT, new Keyring('secret'));
  const before = await source.store.collection(THINGS);
  await Promise.all([...samples.values()].map((it, n) => before.insert({ ...it, id: `${n}` })));

  const restoration = await begin(target.contents);
  const pieces = await piecesOf(source.contents);
  for (let n = 0; n < pieces.length; n += 70) await restoration.add(pieces.slice(n, n + 70));
  await restoration.finish();

  expect(pieces).toContainEqual({ table: { ...table, nonUnique: ['byRank'] } });
  const after = await target.store.collection(THINGS);
  for (const index of ['name', 'byRank']) {
    const all = { limit: 1000 };
    expect(await after.scan(index, all)).toEqual(await before.scan(index, all));
  }
  expect((await after.scan('name', { limit: 1000 })).items).toHaveLength(samples.size);
  await expect(after.insert({ ...[...samples.values()][0], id: 'new' })).rejects.toThrow('"name"');
  await expect(migrate(target.store, FORMAT, new Keyring('other'))).rejects.toThrow(
    'another DOORWARD_SECRET',
  );
});

test.each([
  ['keeps an index non-unique', { ...table, nonUnique: ['byRank'] }, ['byRank']],
  ['of an earlier backup makes each index unique, and the store opens', table, []],
])('a restore %s', async (_, layout, nonUnique) => {
  const { contents, store } = await emptyStore();
  await (await begin(contents)).add([{ table: layout }]);
  await store.collection(THINGS);

  expect(await contents.layouts()).toContainEqual({ ...table, nonUnique });
});

test('a restore that broke off is neither served nor backed up, and the next starts afresh', async () => {
  const { contents, store } = await emptyStore();
  await (await begin(contents)).add([{ table }, row('left', 'over')]);

  await expect(migrate(store, FORMAT, new Keyring('secret'))).rejects.toThrow(
    'run doorward restore again',
  );
  await expect(assertDumpable(contents, new Keyring('secret'))).rejects.toThrow('has not finished');

  const again = await begin(contents);
  await again.add([{ table }, row('whole', 'over')]);
  await again.finish();
  expect((await piecesOf(contents)).flatMap(({ id }) => id ?? [])).toEqual(['whole']);
  await migrate(store, FORMAT, new Keyring('secret'));
});

test('of rows with one unique key, the one read last stays, and the others are named', async () => {
  const { contents, store } = await emptyStore();
  const superseded = [];
  const restoration = await begin(contents, (name, id) => superseded.push(`${name} ${id}`));

  await restoration.add([{ table }, row('a', 'ann'), row('b', 'bob')]);
  await restoration.add([row('c', 'ann'), row('d', 'ann')]);
  await restoration.finish();

  const { items } = await (await store.collection(THINGS)).scan('name', { limit: 9 });
  expect(items.map(({ id }) => id)).toEqual(['d', 'b']);
  expect(superseded).toEqual(['things a', 'things c']);
});
