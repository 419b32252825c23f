// Password checks over ECAP, against Argon2id alone on all cores.
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { verify } from '@node-rs/argon2';
import { anyBelow } from '../harness/ecap.js';
import { directoryOf, password } from '../harness/logins.js';
import { alternate, measure, pace } from '../harness/measure.js';

export const stores = ['sqlite', 'mongodb'];

export async function run({ quick, report }) {
  const count = (quick ? 40 : 200) * availableParallelism();
  const { passwordHash, ecap } = await directoryOf(count * (pace.rounds + 1));
  const logIn = async (n) => assert.equal(await ecap.logIn(`user-${n}`, password), 200);

  let loggedIn = 0;
  const { raw, first, repeated } = await alternate({
    raw: () => measure(async () => assert.ok(await verify(passwordHash, password)), { count }),
    first: () => measure(() => logIn(loggedIn++), { count }),
    repeated: () => measure(() => logIn(anyBelow(loggedIn))),
  });
  report.rate('First password check, against raw Argon2id', first, raw, { atLeast: 0.85 });
  report.rate('A repeated login, against the first', repeated, first, { atLeast: 50 });
}
