import { LastSeen } from './last-seen.js';

const MINUTE = 60_000;
const DAY = 86_400_000;

function started(save) {
  const tasks = {};
  const lifecycle = {
    stopping: new AbortController().signal,
    repeat: (_what, _pause, task) => (tasks.flush = task),
    onClose: (task) => (tasks.close = task),
  };
  return { lastSeen: new LastSeen('token', save, MINUTE, { lifecycle }), tasks };
}

test('a million uses make one write for each minute in which they fall', async () => {
  const writes = [];
  const { lastSeen, tasks } = started(async (...write) => writes.push(write));
  const known = { id: 'a' };
  for (const minute of [1, 2]) {
    for (let n = 0; n < 500_000; n++) lastSeen.note(known, minute * MINUTE + 5 + (n >> 4));
    await tasks.flush();
  }
  expect(writes).toEqual([1, 2].map((minute) => ['a', minute * MINUTE + 5, minute * MINUTE]));
});

test('a use outlasts an outage of the store, and is written before the process ends', async () => {
  const writes = [];
  let isDown = true;
  const { lastSeen, tasks } = started(async (id) =>
    isDown ? Promise.reject(new Error('down')) : writes.push(id),
  );
  lastSeen.note({ id: 'a' }, MINUTE);
  await expect(tasks.flush()).rejects.toThrow('down');
  isDown = false;
  await tasks.close();
  expect(writes).toEqual(['a']);
});

test('a credential that comes back after days is written first, even when the backlog is full', async () => {
  const writes = new Set();
  const { lastSeen, tasks } = started(async (id) => {
    if (writes.size === 100) throw new Error('enough');
    writes.add(id);
  });
  const now = 100 * DAY;
  for (let n = 0; n <= 250_000; n++) lastSeen.note({ id: `${n}`, lastSeenAt: now - MINUTE }, now);
  lastSeen.note({ id: 'quiet', lastSeenAt: now - 90 * DAY }, now);
  lastSeen.note({ id: 'never seen' }, now);
  await expect(tasks.flush()).rejects.toThrow('enough');
  expect([...writes].slice(0, 4)).toEqual(['quiet', 'never seen', '0', '1']);
});
