import { jest } from '@jest/globals';
import { TestStore } from '@doorward/testing';

let backend, store, other, here, elsewhere, time;
let serial = 0;

beforeAll(async () => {
  backend = await TestStore.start();
  [store, other] = [await backend.connect(), await backend.connect()];
});
beforeEach(async () => {
  const key = ({ queue = 'a', dueAt }) => (dueAt === undefined ? undefined : [queue, dueAt]);
  const spec = { name: `polled${++serial}`, indexes: { due: { key } } };
  [here, elsewhere] = [await store.collection(spec), await other.collection(spec)];
  time = performance.now();
  jest.spyOn(performance, 'now').mockImplementation(() => time);
});
afterEach(() => jest.restoreAllMocks());

const idsIn = async (range) =>
  (await here.scan('due', { equal: ['a'], limit: 10, ...range })).items.map(({ id }) => id);
const poll = (to, range) => idsIn({ to, isPoll: true, ...range });

test("a poll finds another process's write after three seconds, and a scan at once", async () => {
  expect(await poll(10)).toEqual([]);
  await elsewhere.insert({ id: 'x', dueAt: 5 });
  expect([await poll(10), await idsIn({ to: 10 })]).toEqual([[], ['x']]);
  time += 3001;
  expect(await poll(10)).toEqual(['x']);
});

test('what a poll has seen coming is found as soon as it is due', async () => {
  await elsewhere.insert({ id: 'x', dueAt: 11 });
  expect([await poll(10), await poll(11)]).toEqual([[], ['x']]);
});

test.each([
  ['insert', () => here.insert({ id: 'x', dueAt: 5 })],
  ['insertAll', () => here.insertAll([{ id: 'x', dueAt: 5 }])],
  ['replace', async () => here.replace(await here.insert({ id: 'x' }), { id: 'x', dueAt: 5 })],
  [
    'updateAll',
    async () => here.updateAll([await here.insert({ id: 'x' })], (it) => ({ ...it, dueAt: 5 })),
  ],
])("a poll finds this process's %s at once", async (_, write) => {
  expect(await poll(10)).toEqual([]);
  await write();
  expect(await poll(10)).toEqual(['x']);
});

test('a write during the first poll is found by the next', async () => {
  await Promise.all([poll(10), here.insert({ id: 'x', dueAt: 5 })]);
  expect(await poll(10)).toEqual(['x']);
});

test('an empty range says nothing about an earlier one, or one under another prefix', async () => {
  await elsewhere.insertAll([
    { id: 'x', dueAt: 5 },
    { id: 'y', queue: 'b', dueAt: 7 },
  ]);
  expect(await poll(10, { from: 6 })).toEqual([]);
  expect(await poll(10, { from: 6, equal: ['b'] })).toEqual(['y']);
  expect(await poll(10, { from: 5 })).toEqual(['x']);
});
