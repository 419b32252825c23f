import { TestStore } from '@doorward/testing';
import { Relay, dueIndex } from './relay.js';

let store, things, delivered;
let serial = 0;

beforeAll(async () => (store = await (await TestStore.start()).connect()));
beforeEach(async () => {
  things = await store.collection({ name: `relayed${++serial}`, indexes: { due: dueIndex } });
  delivered = [];
});

const pending = (id, dueAt, deleted = false) =>
  things.insert({ id, deleted, followUps: [{ id: `${id}-1`, dueAt }] });
const relay = (before = async () => {}) =>
  new Relay(things, async (entities) => {
    await before(entities);
    delivered.push(...entities.flatMap(({ followUps }) => followUps.map(({ id }) => id)));
  });

test('a sweep does what is due, once, and leaves the rest to its writer', async () => {
  await Promise.all([pending('due', 100), pending('young', 101)]);
  await relay().sweep(100);
  await relay().sweep(100);
  expect(delivered).toEqual(['due-1']);
  expect(await things.get('due')).toMatchObject({ followUps: [] });
});

test('finishing all takes in what another process has only just written', async () => {
  await relay().sweep(100);
  const elsewhere = await store.collection({
    name: `relayed${serial}`,
    indexes: { due: dueIndex },
  });
  await elsewhere.insert({ id: 'a', deleted: false, followUps: [{ id: 'a-1', dueAt: 200 }] });
  await relay().finishAll(() => true);
  expect(delivered).toEqual(['a-1']);
});

test('a deleted entity stays until its follow-up has succeeded', async () => {
  const entity = await pending('a', 1, true);
  await expect(relay(() => Promise.reject(new Error('down'))).finish([entity])).rejects.toThrow(
    'down',
  );
  expect(await things.get('a')).toEqual(entity);

  await relay().sweep(1);

  expect([delivered, await things.get('a')]).toEqual([['a-1'], undefined]);
});

test('a follow-up that is added during a delivery is not acknowledged with it', async () => {
  const entity = await pending('a', 1);
  const later = { id: 'a-2', dueAt: 2 };

  await relay(() =>
    things.replace(entity, { deleted: true, followUps: [...entity.followUps, later] }),
  ).finish([entity]);

  expect(await things.get('a')).toMatchObject({ deleted: true, followUps: [later] });
});

test('a batch that keeps failing does not hold up those behind it', async () => {
  await Promise.all(Array.from({ length: 150 }, (_, n) => pending(`${n}`, n)));
  const failFirst = async ([{ id }]) => {
    if (id === '0') throw new Error('stuck');
  };
  await expect(relay(failFirst).sweep(1000)).rejects.toThrow('stuck');
  expect(delivered).toHaveLength(50);
});

test('follow-ups that are not chosen are neither done nor acknowledged', async () => {
  const later = { id: 'later', dueAt: 1 };
  const followUps = [{ id: 'now', dueAt: 1 }, later];
  const entity = await things.insert({ id: 'a', deleted: true, followUps });

  await relay().finish([entity], ({ id }) => id === 'now');

  expect([delivered, (await things.get('a')).followUps]).toEqual([['now'], [later]]);
});

test('events that are out are acknowledged with the follow-ups, but not one added meanwhile', async () => {
  const [first, later] = [{ id: 'first' }, { id: 'later' }];
  const fields = { deleted: false, followUps: [{ id: 'change', dueAt: 1 }], events: [first] };
  const known = await Promise.all(['a', 'b'].map((id) => things.insert({ id, ...fields })));
  const addEvent = () => things.replace(known[1], { ...fields, events: [first, later] });

  await relay(addEvent).finish(known, undefined, async () => true);

  const stored = await Promise.all(known.map(({ id }) => things.get(id)));
  expect(stored.map(({ followUps, events }) => [followUps, events])).toEqual([
    [[], undefined],
    [[], [later]],
  ]);
  expect(await things.count('due', {})).toBe(0);
});

test('events that are not out stay', async () => {
  const fields = { deleted: false, followUps: [{ id: 'change', dueAt: 1 }], events: [{ id: 'e' }] };

  await relay().finish([await things.insert({ id: 'a', ...fields })], undefined, async () => false);

  expect(await things.get('a')).toMatchObject({ ...fields, followUps: [] });
});
