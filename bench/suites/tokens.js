// ECAP token validation with the tokens in use: on its own, and beside other work.
import assert from 'node:assert/strict';
import { Deployment } from '@doorward/testing';
import { BARE_SUBJECT, NEST_SUBJECT } from '../baselines/wire.js';
import { startBaseline } from '../harness/baselines.js';
import { LAST_SEEN_DAILY, anyBelow, ecapClient, fillTokens, tokenOf } from '../harness/ecap.js';
import { fill } from '../harness/fill.js';
import { alternate, beside, measure, pace } from '../harness/measure.js';

export const stores = ['sqlite', 'mongodb'];

const TO_REVOKE = 5000;

export async function run({ quick, report }) {
  const inUse = quick ? 10_000 : 100_000;
  const deployment = await Deployment.start(LAST_SEEN_DAILY);
  await Promise.all(
    ['bare-responder', 'stock-nest'].map((name) => startBaseline(name, deployment)),
  );
  await fillTokens(deployment, inUse + TO_REVOKE);
  await deployment.inRedis((redis) =>
    fill(inUse, (n) => redis.set(`bench:${tokenOf(n)}`, `of-${tokenOf(n)}`)),
  );
  const ecap = await ecapClient(deployment);
  await measure((n) => ecap.validate(n), { count: inUse });

  const validate = () => ecap.validate(anyBelow(inUse));
  const askStockNest = async (id) => {
    const token = tokenOf(anyBelow(inUse));
    const packet = JSON.stringify({
      pattern: NEST_SUBJECT,
      id: `${id}`,
      data: { appName: 'bench', token },
    });
    assert.equal(
      JSON.parse(await ecap.send(NEST_SUBJECT, Buffer.from(packet))).response.endpointId,
      `of-${token}`,
    );
  };
  let [revoked, guessed, refused] = [0, 0, 0];
  const guess = async () => {
    const status = await ecap.logIn(`nobody-${guessed++}`, 'a guess');
    if (status === 503) refused++;
    else assert.equal(status, 401);
  };

  const measurements = {
    nest: () => measure(askStockNest),
    bare: () => measure(() => ecap.validate(anyBelow(inUse), BARE_SUBJECT)),
    quiet: () => measure(validate),
    revoking: () =>
      beside(
        () => ecap.revoke(inUse + revoked++),
        100,
        () => measure(validate),
      ),
    flooded: () => beside(guess, 1000, () => measure(validate)),
  };
  const { bare, nest, quiet, revoking, flooded } = await alternate(measurements, 3 * pace.rounds);
  report.rate('Token validation, against the bare responder', quiet, bare, { atLeast: 0.8 });
  report.rate('The same, against stock Nest with a Redis GET', quiet, nest);
  report.rate('The same beside 100 revocations a second, against quiet', revoking, quiet, {
    atLeast: 0.8,
  });
  report.time('Its p99 beside 1,000 password checks a second, against quiet', flooded, quiet, {
    of: 'p99',
    atMost: 5,
  });
  report.amount('Of those password checks, refused with 503', (100 * refused) / guessed, '%');
}
