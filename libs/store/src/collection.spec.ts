import fc from 'fast-check';
import { TestStore, times } from '@doorward/testing';
import { DuplicateKey } from './driver.js';

// The contract of the document port. It runs once on each adapter.

let backend, store;
let serial = 0;

const newSpec = () => ({
  name: `things${++serial}`,
  indexes: {
    name: { unique: true, key: ({ name }) => (name === undefined ? undefined : [name]) },
    place: { key: ({ shelf, rank }) => (shelf === undefined ? undefined : [shelf, rank]) },
  },
});
const newCollection = () => store.collection(newSpec());
const awkward = fc.string({
  unit: fc.constantFrom(...'\0\x01\x02\x030a$.%é\uFFFF\u{1F600}'),
  maxLength: 3,
});

async function scanAll(things, index, range) {
  const items = [];
  for await (const page of things.pages(index, range)) items.push(...page);
  return items;
}

beforeAll(async () => {
  backend = await TestStore.start();
  store = await backend.connect();
});

test('an entity comes back as it went in, by ID and by key, on another connection too', async () => {
  const spec = newSpec();
  const [things, elsewhere] = [
    await store.collection(spec),
    await (await backend.connect()).collection(spec),
  ];
  expect(await elsewhere.get('0')).toBeUndefined();
  const value = fc.oneof(
    fc.string({ unit: 'binary' }),
    awkward,
    fc.maxSafeInteger(),
    fc.boolean(),
    fc.constant(null),
  );

  for (const [n, values] of fc.sample(fc.array(value), 30).entries()) {
    const entity = { id: `${n}`, name: `$${n}\0`, nested: { values } };
    const stored = await things.insert(entity);
    expect(stored).toEqual({ ...entity, revision: expect.any(Number) });
    expect(await elsewhere.get(entity.id)).toEqual(stored);
    expect(await elsewhere.find('name', [entity.name])).toEqual(stored);
  }
  expect(await things.find('name', ['$1'])).toBeUndefined();
});

test('an ID and a unique key are taken once, and the refusal says which', async () => {
  const things = await newCollection();
  await things.insert({ id: 'a', name: 'first' });
  const other = await things.insert({ id: 'b', name: 'second' });

  await expect(things.insert({ id: 'a' })).rejects.toEqual(new DuplicateKey('id'));
  await expect(things.insert({ id: 'c', name: 'first' })).rejects.toEqual(new DuplicateKey('name'));
  await expect(things.replace(other, { name: 'first' })).rejects.toEqual(new DuplicateKey('name'));

  expect([await things.get('b'), await things.get('c')]).toEqual([other, undefined]);
});

test('entities without a key do not collide, and a key that is given up is free', async () => {
  const things = await newCollection();
  await things.insert({ id: 'a' });
  await things.replace(await things.insert({ id: 'b', name: 'x' }), {});
  await things.insert({ id: 'c', name: 'x' });
  expect(await scanAll(things, 'name', { limit: 10 })).toMatchObject([{ id: 'c' }]);
});

test('of inserts that race for a key one wins, and the losers harm no neighbour', async () => {
  const things = await newCollection();
  const results = await Promise.allSettled(
    times(40, (n) => things.insert({ id: `${n}`, name: n % 2 ? 'contested' : `${n}` })),
  );

  expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(21);
  expect(await scanAll(things, 'name', { limit: 100 })).toHaveLength(21);
});

test('a write from a stale read does nothing, even after the ID was deleted and used again', async () => {
  const things = await newCollection();
  const stale = await things.insert({ id: 'a', count: 0 });
  const fresh = await things.replace(stale, { count: 1 });

  expect([await things.replace(stale, { count: 2 }), await things.delete(stale)]).toEqual([
    undefined,
    false,
  ]);
  expect([await things.delete(fresh), await things.get('a')]).toEqual([true, undefined]);
  expect(await things.update(fresh, (thing) => ({ ...thing }))).toBeUndefined();
  await things.insert({ id: 'a', count: 0 });
  expect(await things.replace(stale, { count: 2 })).toBeUndefined();
});

test('updates that race from two connections all count', async () => {
  const spec = newSpec();
  const sides = [await store.collection(spec), await (await backend.connect()).collection(spec)];
  const counter = await sides[0].insert({ id: 'a', count: 0 });

  await Promise.all(
    times(20, (n) => sides[n % 2].update(counter, ({ count }) => ({ count: count + 1 }))),
  );

  expect(await sides[1].get('a')).toMatchObject({ count: 20 });
});

test('a write past its deadline is not begun', async () => {
  const things = await newCollection();
  const stored = await things.insert({ id: 'a' });
  for (const write of [
    () => things.insert({ id: 'b' }, 1),
    () => things.replace(stored, { name: 'x' }, 1),
    () => things.delete(stored, 1),
  ]) {
    await expect(write()).rejects.toMatchObject({ kind: 'too-late' });
  }
  expect([await things.get('a'), await things.get('b')]).toEqual([stored, undefined]);
});

test('a scan gives what filtering and sorting would, for any range, direction and page size', async () => {
  const things = await newCollection();
  const rank = fc.oneof(fc.nat(12), fc.maxSafeNat());
  const shelves = fc.sample(awkward, 25);
  const entities = fc
    .sample(fc.record({ shelf: fc.constantFrom(...shelves), rank }), 150)
    .map((fields, n) => ({ ...fields, id: `${1000 + n}` }));
  await Promise.all(entities.map((entity) => things.insert(entity)));
  const sorted = entities.toSorted(
    (a, b) => Buffer.from(a.shelf).compare(Buffer.from(b.shelf)) || a.rank - b.rank,
  );
  const idsOf = (items) => items.map(({ id }) => id);
  const bound = fc.option(rank, { nil: undefined });

  expect(idsOf(await scanAll(things, 'place', { limit: 7 }))).toEqual(idsOf(sorted));
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...shelves),
      bound,
      bound,
      fc.boolean(),
      fc.integer({ min: 1, max: 5 }),
      async (shelf, from, to, descending, limit) => {
        const expected = sorted.filter(
          (it) => it.shelf === shelf && it.rank >= (from ?? 0) && it.rank <= (to ?? Infinity),
        );
        const scanned = await scanAll(things, 'place', {
          equal: [shelf],
          from,
          to,
          descending,
          limit,
        });
        expect(idsOf(scanned)).toEqual(idsOf(descending ? expected.toReversed() : expected));
      },
    ),
  );
});

test('a cursor outlasts its entity, and does not lead out of its range', async () => {
  const things = await newCollection();
  await Promise.all(times(3, (rank) => things.insert({ id: `${rank}`, shelf: 'a', rank })));
  const { items, next: cursor } = await things.scan('place', { equal: ['a'], limit: 1 });
  await things.delete(items[0]);

  expect(await things.scan('place', { equal: ['a'], cursor, limit: 2 })).toMatchObject({
    items: [{ id: '1' }, { id: '2' }],
    next: null,
  });
  await expect(things.scan('place', { equal: ['b'], cursor, limit: 2 })).rejects.toMatchObject({
    kind: 'invalid',
  });
});

test('an index that a later release adds takes in each entity as it is rewritten', async () => {
  const spec = newSpec();
  const stored = await (
    await store.collection({ ...spec, indexes: {} })
  ).insert({ id: 'a', name: 'x' });
  const things = await (await backend.connect()).collection(spec);
  await things.replace(stored, stored);
  expect(await things.find('name', ['x'])).toMatchObject({ id: 'a' });
});

test('a scan by the beginning of a text gives exactly the texts that begin so', async () => {
  const things = await newCollection();
  const unit = fc.constantFrom(...'\0\x01\x02\x03ab\uD7FF\uE000\uFFFF\u{10000}\u{10FFFF}');
  const names = [...new Set(fc.sample(fc.string({ unit, maxLength: 3 }), 300))];
  await Promise.all(names.map((name, n) => things.insert({ id: `${n}`, name })));

  for (const startsWith of fc.sample(fc.string({ unit, maxLength: 2 }), 80)) {
    const found = await scanAll(things, 'name', { startsWith, limit: 20 });
    expect(found.map(({ name }) => name).sort()).toEqual(
      names.filter((name) => name.startsWith(startsWith)).sort(),
    );
  }
});

test('reads that come together each get their own answer', async () => {
  const things = await newCollection();
  await Promise.all(times(700, (n) => things.insert({ id: `${2 * n}`, name: `n${2 * n}` })));
  const expected = times(1400, (n) => (n % 2 ? undefined : `${n}`));

  for (const read of [(n) => things.get(`${n}`), (n) => things.find('name', [`n${n}`])]) {
    expect((await Promise.all(times(1400, read))).map((it) => it?.id)).toEqual(expected);
  }
});

test('scans that come together give what each gives alone', async () => {
  const things = await newCollection();
  const names = [...new Set(fc.sample(awkward, 60))];
  await Promise.all(
    names.map((name, rank) => things.insert({ id: `${rank}`, name, shelf: `${rank % 3}`, rank })),
  );
  const scans = times(40, (n) => {
    const range = { descending: n % 4 > 1, limit: 1 + (n % 5) ** 3 };
    return n % 2
      ? () => things.scan('place', { ...range, equal: [`${n % 3}`] })
      : () => things.scan('name', { ...range, from: names[n % 3] });
  });
  const alone = [];
  for (const scan of scans) alone.push(await scan());
  expect(await Promise.all([...scans, ...scans].map((scan) => scan()))).toEqual([
    ...alone,
    ...alone,
  ]);
});

test('deleting a range leaves its neighbours', async () => {
  const things = await newCollection();
  await Promise.all(times(30, (n) => things.insert({ id: `${n}`, shelf: 'abc'[n % 3], rank: n })));
  await things.deleteAll('place', { equal: ['b'], limit: 4 });
  const left = await scanAll(things, 'place', { limit: 50 });
  expect(left.map(({ shelf }) => shelf).join('')).toBe('a'.repeat(10) + 'c'.repeat(10));
});

test('settling many at once loses no edit, and none of another writer', async () => {
  const things = await newCollection();
  const known = await Promise.all(times(20, (n) => things.insert({ id: `${n}` })));
  await things.replace(known[0], { ...known[0], note: 'written meanwhile' });
  await things.delete(known[1]);

  const use = (it) => (it.used ? it : { ...it, used: true });
  const settled = await Promise.all([...known, known[2]].map((it) => things.settle(it, use)));

  expect(settled.map((it) => it?.used)).toEqual([true, undefined, ...times(19, () => true)]);
  expect(settled[0].note).toBe('written meanwhile');
  expect(await Promise.all(known.map(({ id }) => things.get(id)))).toEqual(settled.slice(0, 20));
});

test('a multikey index gives one order, whichever of its keys an entity has there', async () => {
  const keys = ({ tags }) => tags.map((tag) => [tag]);
  const things = await store.collection({ name: 'tagged', indexes: { tag: { maxKeys: 3, keys } } });
  const tagsOf = (n) => [['x'], ['a', 'x'], ['a', 'b', 'x'], ['xx']][n % 4];
  const ids = Array.from({ length: 20 }, (_, n) => String(n).padStart(2, '0'));
  const [first] = await Promise.all(ids.map((id, n) => things.insert({ id, tags: tagsOf(n) })));
  await things.replace(first, { ...first, tags: ['a'] });
  const wanted = ids.filter((_, n) => n > 0 && n % 4 !== 3);

  for (const descending of [false, true]) {
    const found = await scanAll(things, 'tag', { equal: ['x'], limit: 4, descending });
    expect(found.map(({ id }) => id)).toEqual(descending ? wanted.toReversed() : wanted);
  }
  expect(await things.count('tag', { equal: ['x'] })).toBe(wanted.length);
});

test('a count is exact, or stops where it has enough; a walk goes on from any entity', async () => {
  const things = await newCollection();
  await Promise.all(
    Array.from({ length: 30 }, (_, rank) => things.insert({ id: `${rank}`, shelf: 'a', rank })),
  );
  const range = { equal: ['a'], from: 5, to: 24 };
  expect(await things.count('place', range)).toBe(20);
  expect(await things.count('place', range, 7)).toBe(7);
  expect(await things.count('place', { equal: ['b'] })).toBe(0);

  const walked = [];
  for await (const [thing, cursor] of things.walk('place', { ...range, limit: 3 }))
    walked.push([thing, cursor()]);
  expect(walked.map(([{ rank }]) => rank)).toEqual(Array.from({ length: 20 }, (_, n) => n + 5));
  const { items } = await things.scan('place', { ...range, cursor: walked[7][1], limit: 1 });
  expect(items).toMatchObject([{ rank: 13 }]);
});

test('among writes that share a command, each learns whether its own was applied', async () => {
  const things = await newCollection();
  const known = await Promise.all(
    ['a', 'b', 'c'].map((id) => things.insert({ id, isDone: false })),
  );
  await things.replace(known[1], { id: 'b', isDone: true });
  const finish = (it) => (it.isDone ? it : { ...it, isDone: true });
  const updates = await things.updateAll(known, finish);
  expect(updates.map(({ changed }) => changed)).toEqual([true, false, true]);
});

test('many writes that share a command keep their text, and change their own keys alone', async () => {
  const things = await newCollection();
  const texts = ['$_id', '$$ROOT', ...fc.sample(awkward, 38)];
  const known = await Promise.all(
    texts.map((text, n) => things.insert({ id: `$${n}`, shelf: text, rank: n })),
  );
  const moved = (it) => ({
    ...it,
    name: `${it.rank}-${it.shelf}`,
    note: it.shelf,
    shelf: undefined,
  });
  const settled = await Promise.all(known.map((it) => things.settle(it, moved)));

  expect(await Promise.all(known.map(({ id }) => things.get(id)))).toEqual(settled);
  const found = await Promise.all(texts.map((text, n) => things.find('name', [`${n}-${text}`])));
  expect(found.map(({ note }) => note)).toEqual(texts);
  expect(await things.count('place', {})).toBe(0);
});

test('among many writes, one from a stale read does not pass for one from a fresh read', async () => {
  const things = await newCollection();
  const known = await Promise.all(times(20, (n) => things.insert({ id: `${n}`, marks: [] })));
  const fresh = await things.replace(known[0], { marks: ['first'] });
  const marking = (mark) => (it) =>
    it.marks.includes(mark) ? it : { ...it, marks: [...it.marks, mark] };
  await Promise.all([
    ...known.map((it) => things.settle(it, marking('stale'))),
    things.settle(fresh, marking('fresh')),
  ]);

  expect((await things.get('0')).marks.toSorted()).toEqual(['first', 'fresh', 'stale']);
});

test('many updates that take several statements each reach their own entity', async () => {
  const things = await newCollection();
  const known = await Promise.all(times(200, (n) => things.insert({ id: `${n}`, rank: n })));
  await things.delete(known[150]);
  const updates = await things.updateAll(known, (it) => (it.name ? it : { ...it, name: it.id }));

  const stored = await Promise.all(known.map(({ id }) => things.find('name', [id])));
  expect(updates.map((it) => it?.entity)).toEqual(stored);
  expect(stored.map((it) => it?.rank)).toEqual(times(200, (n) => (n === 150 ? undefined : n)));
});

test('inserting many leaves out those that are taken', async () => {
  const things = await newCollection();
  await things.insert({ id: 'a', name: 'first' });
  await things.insertAll([{ id: 'a' }, { id: 'b', name: 'first' }, { id: 'c', name: 'second' }]);

  const stored = await Promise.all(['a', 'b', 'c'].map((id) => things.get(id)));
  expect(stored.map((it) => it?.name)).toEqual(['first', undefined, 'second']);
});

test('a patch changes its own fields and leaves indexes, and all else stays as it was', async () => {
  const things = await newCollection();
  const texts = ['$_id', ...fc.sample(fc.oneof(awkward, fc.string({ unit: 'binary' })), 40)];
  const kept = texts.map((text, n) => ({ id: `${n}`, name: `${n}${text}`, rank: 2 ** 53 - 1 - n }));
  const known = await Promise.all(
    kept.map((it) => things.insert({ ...it, shelf: 's', marks: ['x'], more: { none: null } })),
  );

  expect(await things.patchAll(known, { shelf: undefined, marks: [] })).toBe(true);

  const found = await Promise.all(kept.map(({ name }) => things.find('name', [name])));
  const revision = expect.any(Number);
  expect(found).toEqual(kept.map((it) => ({ ...it, marks: [], more: { none: null }, revision })));
  expect(await things.count('place', {})).toBe(0);
  expect(await things.replace(known[0], { marks: ['stale'] })).toBeUndefined();
  expect(await things.replace(found[0], { marks: ['fresh'] })).toBeDefined();
});

test('a patch passes over an entity that has changed, and says so', async () => {
  const things = await newCollection();
  const known = await Promise.all(['a', 'b'].map((id) => things.insert({ id, marks: ['x'] })));
  const changed = await things.replace(known[1], { marks: ['x', 'y'] });

  expect(await things.patchAll(known, { marks: [] })).toBe(false);
  expect([(await things.get('a')).marks, await things.get('b')]).toEqual([[], changed]);
});

test.each([
  ['another key', { rank: 2 }],
  ['a first key', { name: 'new' }],
])('a patch that would give an entity %s is not made', async (_, values) => {
  const things = await newCollection();
  const known = await things.insert({ id: 'a', shelf: 's', rank: 1 });

  expect(await things.patchAll([known], values)).toBe(false);
  expect(await things.get('a')).toEqual(known);
});

test('writes that are too large for one command together are all made', async () => {
  const things = await newCollection();
  const known = await Promise.all(times(12, (n) => things.insert({ id: `${n}` })));
  const text = 'x'.repeat(1_500_000);
  await Promise.all(
    known.map((it) => things.settle(it, (now) => (now.text ? now : { ...now, text }))),
  );

  const stored = await Promise.all(known.map(({ id }) => things.get(id)));
  expect(stored.map((it) => it.text?.length)).toEqual(times(12, () => text.length));
});

test('a long scan and a long count see the write that came just before', async () => {
  const things = await newCollection();
  await Promise.all(times(300, (rank) => things.insert({ id: `${rank}`, shelf: 'a', rank })));
  for (const rank of [300, 301]) {
    await things.insert({ id: `${rank}`, shelf: 'a', rank });
    const [{ items }, count] = await Promise.all([
      things.scan('place', { equal: ['a'], descending: true, limit: 1000 }),
      things.count('place', { equal: ['a'] }),
    ]);
    expect(items.map((it) => it.rank)).toEqual(times(rank + 1, (n) => rank - n));
    expect(count).toBe(rank + 1);
  }
});
