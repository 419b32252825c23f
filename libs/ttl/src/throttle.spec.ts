import { connectRedis, startRedis } from '@doorward/testing';
import { Throttle } from './throttle.js';

let store, throttle, now, subject;
let serial = 0;

beforeAll(async () => (store = await connectRedis(await startRedis())));
beforeEach(() => {
  now = Date.UTC(2030, 0, 1);
  subject = `account-${++serial}`;
  throttle = new Throttle(store, { now: () => now }, { throttleAttempts: 3, throttleMaxWait: 10 });
});

const fail = () => throttle.guard(subject, async () => undefined);
const secondsToWait = () =>
  throttle.guard(subject, async () => 0).catch(({ retryAfter }) => retryAfter);

test('after the free attempts each failure doubles the wait, up to the longest', async () => {
  const waits = [];
  for (let n = 0; n < 8; n++) {
    await fail();
    waits.push(await secondsToWait());
    now += waits.at(-1) * 1000;
  }
  expect(waits).toEqual([0, 0, 1, 2, 4, 8, 10, 10]);
});

test('attempts during a wait are not checked, and do not lengthen it', async () => {
  for (let n = 0; n < 3; n++) await fail();
  now += 999;
  let checks = 0;
  await expect(throttle.guard(subject, async () => void checks++)).rejects.toMatchObject({
    kind: 'throttled',
  });
  now += 1;
  expect([checks, await secondsToWait()]).toEqual([0, 0]);
});

test('a right guess is withheld if wrong ones closed the door while it was checked', async () => {
  const slow = throttle.guard(subject, async () => {
    for (let n = 0; n < 3; n++) await fail();
    return 'right';
  });
  await expect(slow).rejects.toMatchObject({ kind: 'throttled' });
});

test('a typo every five minutes never adds up', async () => {
  for (let n = 0; n < 10; n++, now += 300_000) {
    await fail();
    expect(await secondsToWait()).toBe(0);
  }
});

test('a check that breaks is no failure, and what is recorded expires', async () => {
  for (let n = 0; n < 3; n++) {
    await expect(throttle.guard(subject, () => Promise.reject(new Error('down')))).rejects.toThrow(
      'down',
    );
  }
  await fail();
  expect(await secondsToWait()).toBe(0);
  expect(await store.run((redis) => redis.ttl(`doorward:throttle:${subject}`))).toBeGreaterThan(0);
});
