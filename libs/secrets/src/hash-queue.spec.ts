import { setImmediate } from 'node:timers/promises';
import { HashQueue } from './hash-queue.js';

const timed = { deadline: Infinity };

/** Each hash takes a turn of the event loop. Gives how many had ended when each caller went on. */
async function endedBefore(count) {
  const queue = new HashQueue(count);
  let ended = 0;
  const hash = () => setImmediate().then(() => ended++);
  return Promise.all(Array.from({ length: count }, () => queue.run(timed, hash).then(() => ended)));
}

test('behind a long queue, a caller goes on together with later ones', async () => {
  const [first, second] = await endedBefore(200);
  expect(first).toBeGreaterThan(1);
  expect(second).toBe(first);
});

test('without a queue, a caller goes on at once', async () => {
  const queue = new HashQueue(1);
  const order = [];
  await Promise.all([
    setImmediate().then(() => order.push('next turn')),
    queue.run(timed, async () => undefined).then(() => order.push('caller')),
  ]);
  expect(order).toEqual(['caller', 'next turn']);
});
