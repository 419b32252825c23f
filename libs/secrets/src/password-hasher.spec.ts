import { jest } from '@jest/globals';
import * as argon2 from '@node-rs/argon2';

// The real Argon2, counted.
const verify = jest.fn(argon2.verify);
jest.unstable_mockModule('@node-rs/argon2', () => ({ hash: argon2.hash, verify }));
const { PasswordHasher } = await import('./password-hasher.js');

let hasher, stored;
beforeEach(async () => {
  hasher = new PasswordHasher(4);
  stored = await hasher.hash('right', Infinity);
  verify.mockClear();
});

const check = (hash, password, deadline = Infinity) =>
  hasher.verify('account', hash, password, deadline);

test('a hash is salted, and fits its password alone', async () => {
  expect(await hasher.hash('right', Infinity)).not.toBe(stored);
  expect([await check(stored, 'right'), await check(stored, 'Right')]).toEqual([true, false]);
});

test('without a stored hash, a check runs Argon2 at the same cost', async () => {
  expect(await check(null, 'right')).toBe(false);
  const [[decoy]] = verify.mock.calls;
  const shapeOf = (hash) => hash.split('$').map((part, i) => (i < 4 ? part : part.length));
  expect(shapeOf(decoy)).toEqual(shapeOf(stored));
});

test('equal checks share one run, and a match is remembered for that hash alone', async () => {
  expect(
    new Set(await Promise.all(Array.from({ length: 100 }, () => check(stored, 'right')))),
  ).toEqual(new Set([true]));
  await check(stored, 'right');
  expect(verify).toHaveBeenCalledTimes(1);

  expect(await check(await hasher.hash('changed', Infinity), 'right')).toBe(false);
});

test('another password ends the shortcut, and is judged even after its deadline', async () => {
  await check(stored, 'right');
  expect([await check(stored, 'wrong', 1), await check(stored, 'right')]).toEqual([false, true]);
  expect(verify).toHaveBeenCalledTimes(3);
});

test('a match is recalled until another password is presented, and must then be checked anew', async () => {
  expect(hasher.recall('account', 'right')).toBeUndefined();
  await check(stored, 'right');
  expect(['right', 'wrong', 'right'].map((it) => hasher.recall('account', it))).toEqual([
    stored,
    undefined,
    undefined,
  ]);
  expect([await check(stored, 'right'), hasher.recall('account', 'right')]).toEqual([true, stored]);
  expect(verify).toHaveBeenCalledTimes(2);
});

test('a check whose caller has given up is not run', async () => {
  await expect(check(stored, 'right', 1)).rejects.toMatchObject({ kind: 'too-late' });
  expect(verify).not.toHaveBeenCalled();
});
