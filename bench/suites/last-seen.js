// What it costs token validation to record each use.
import { setTimeout as sleep } from 'node:timers/promises';
import { anyBelow, ecapClient } from '../harness/ecap.js';
import { fleetOf } from '../harness/fleet.js';
import { meanOf, measure } from '../harness/measure.js';

export const stores = ['sqlite', 'mongodb'];

/** The baseline has stored every use of the day already. Each is frozen while the other is measured. */
export async function run({ quick, report }) {
  const [inUse, rounds] = quick ? [2000, 1] : [100_000, 30];
  const sides = [];
  for (const precision of ['60', '86400']) {
    const deployment = await fleetOf(inUse, { DOORWARD_LAST_SEEN_PRECISION: precision });
    const ecap = await ecapClient(deployment);
    await measure((n) => ecap.validate(n), { count: inUse });
    sides.push({ deployment, rounds: [], validate: () => ecap.validate(anyBelow(inUse)) });
  }
  const backlog = ({ deployment }) =>
    deployment.metric(deployment.provider, 'doorward_last_seen_backlog');
  const signal = ({ deployment }, name) => deployment.provider.process.child.kill(name);
  // So that the next use of every token is due to be stored.
  if (rounds > 1) await sleep(60_000 - (Date.now() % 60_000));
  for (const side of sides) signal(side, 'SIGSTOP');
  for (let round = 0; round < rounds; round++) {
    for (const side of round % 2 ? sides : sides.toReversed()) {
      signal(side, 'SIGCONT');
      side.rounds.push(await measure(side.validate, { roundMs: 2000 }));
      signal(side, 'SIGSTOP');
    }
  }
  const [recording, baseline] = sides.map((side) => meanOf(side.rounds));
  report.rate(
    'Validation that records each use, against one that has none to record',
    recording,
    baseline,
    { atLeast: 0.97 },
  );

  for (const side of sides) signal(side, 'SIGCONT');
  const [waiting, start] = [await backlog(sides[0]), performance.now()];
  while ((await backlog(sides[0])) > 0) await sleep(200);
  report.amount('Uses that were still waiting at the end', waiting, 'tokens');
  report.amount('Storing those once the load has ended', (performance.now() - start) / 1000, 's');
}
