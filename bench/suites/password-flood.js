// Password checks in a flood of unknown names, and whether the time of a refusal gives a name away.
import assert from 'node:assert/strict';
import { directoryOf, password } from '../harness/logins.js';
import { alternate, beside, measure, pace } from '../harness/measure.js';

export const stores = ['sqlite', 'mongodb'];

const IN_FLOOD = 100;
const REFUSALS = 20;

export async function run({ report }) {
  const { ecap } = await directoryOf((IN_FLOOD + 2 * REFUSALS) * (pace.rounds + 1));
  let [loggedIn, strangers] = [0, 0];
  const asStranger = () => ecap.logIn(`nobody-${strangers++}`, 'a guess');
  const inFlood = (measurement) => beside(asStranger, 1000, measurement);
  const refusals = (attempt) => () =>
    measure(async () => assert.equal(await attempt(), 401), { inFlight: 4, count: REFUSALS });
  const ofUnknown = refusals(asStranger);
  const ofKnown = refusals(() => ecap.logIn(`user-${loggedIn++}`, 'a guess'));
  async function firstLogins() {
    let passed = 0;
    const attempt = async () => {
      if ((await ecap.logIn(`user-${loggedIn++}`, password)) === 200) passed++;
    };
    await measure(attempt, { inFlight: 4, count: IN_FLOOD });
    return { passed };
  }
  const { flooded, unknown, known, unknownInFlood, knownInFlood } = await alternate({
    flooded: () => inFlood(firstLogins),
    unknown: ofUnknown,
    known: ofKnown,
    unknownInFlood: () => inFlood(ofUnknown),
    knownInFlood: () => inFlood(ofKnown),
  });
  report.amount('First logins that pass beside 1,000 unknown names a second', flooded.passed, '%', {
    atLeast: 95,
  });
  const alike = { of: 'p50', atLeast: 0.9 };
  report.time("An unknown name's refusal, against a wrong password's", unknown, known, alike);
  report.time('The same in that flood', unknownInFlood, knownInFlood, alike);
}
