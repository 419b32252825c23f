import { inSlices } from './in-slices.js';

function work(ms) {
  for (const until = performance.now() + ms; performance.now() < until;);
}

test('other work gets its turn between the slices, and the results keep their order', async () => {
  const seen = [];
  setImmediate(() => seen.push('other'));

  const results = await inSlices([1, 2], (n) => (work(1), seen.push(n), 2 * n));

  expect([seen, results]).toEqual([
    [1, 'other', 2],
    [2, 4],
  ]);
});
