import { TestStore, eventually } from '@doorward/testing';

// The driver's types promise its abort signal for reads alone. These hold it to that for writes.

let mongod, things;
beforeAll(async () => {
  const backend = await TestStore.start();
  mongod = backend.mongod;
  things = await (await backend.connect()).collection({ name: 'things', indexes: {} });
});

const TIMED_OUT = {
  status: 'rejected',
  reason: { kind: 'unavailable', cause: { message: expect.stringMatching(/^No answer within/) } },
};

function eachWrite(stored) {
  const deadline = Date.now() + 500;
  return Promise.allSettled([
    things.insert({ id: `beside-${stored.id}` }, deadline),
    things.replace(stored, { changed: true }, deadline),
    things.delete(stored, deadline),
  ]);
}

test('a write to a server that has stopped answering ends at its deadline', async () => {
  const [stored] = await Promise.all([...'abcdef'].map((id) => things.insert({ id })));
  expect(await mongod.frozen(() => eachWrite(stored))).toMatchObject(Array(3).fill(TIMED_OUT));
});

test('a write that waits for a server ends at its deadline, and is not sent once there is one', async () => {
  const stored = await things.insert({ id: 'kept' });

  const results = await mongod.down(async () => {
    // Until the driver has noticed that the server is gone, it tries its old connections.
    await eventually(() =>
      expect(things.insert({ id: 'probe' }, Date.now() + 200)).rejects.toMatchObject(
        TIMED_OUT.reason,
      ),
    );
    return eachWrite(stored);
  });

  expect(results).toMatchObject(Array(3).fill(TIMED_OUT));
  await eventually(() => things.insert({ id: 'afterwards' }));
  expect([await things.get('kept'), await things.get('beside-kept')]).toEqual([stored, undefined]);
});
