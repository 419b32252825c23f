// Filtered pages, and a bulk revocation beside token validation.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { anyBelow, appName, ecapClient } from '../harness/ecap.js';
import { BATCHES, HOUR_MS, fleetOf } from '../harness/fleet.js';
import { compare, meanOf, measure } from '../harness/measure.js';
import { residentMb } from '../harness/memory.js';

export const stores = ['sqlite', 'mongodb'];
export const repeatsItself = true;

/** Each bulk change uses one up. The others are for validation, PATCH calls and last seen. */
const BATCHES_TO_REVOKE = ['b2', 'b3', 'b4', 'b5', 'b6', 'b7', 'b8'];

async function filteredPages(large, small, report) {
  const quiet = new Date(Date.now() - 100 * HOUR_MS).toISOString();
  for (const [by, query] of [
    ['label', 'label=batch=b3'],
    ['label, status and application', `label=batch=b3&status=active&appName=${appName}`],
    ['last seen', `lastSeenBefore=${quiet}`],
    ['two labels', 'label=batch=b3&label=site=s2'],
  ]) {
    const pageOf =
      ({ admin }) =>
      async () =>
        assert.equal((await admin.get(`endpoint-tokens?${query}`)).body.items.length, 100);
    const times = await compare({ large: pageOf(large), small: pageOf(small) }, { inFlight: 1 });
    report.time(`A page of 100 by ${by}, against a tenth of the tokens`, times.large, times.small, {
      atMost: 1.5,
    });
  }
  const count = () => large.admin.get('endpoint-tokens/count');
  report.amount('Counting all tokens', (await measure(count, { inFlight: 1, count: 5 })).p50, 'ms');
}

async function bulkRevocation(deployment, count, report) {
  const { admin, provider } = deployment;
  const ecap = await ecapClient(deployment);
  const inUse = count / BATCHES;
  await measure((n) => ecap.validate(n * BATCHES), { count: inUse });
  const validate = () => ecap.validate(anyBelow(inUse) * BATCHES);
  /** Gives what `work` gives, and the validations a second meanwhile. */
  async function besideValidation(work) {
    const rates = [];
    let isDone = false;
    const working = work().finally(() => (isDone = true));
    while (!isDone) rates.push(await measure(validate));
    return [await working, meanOf(rates)];
  }

  async function patches() {
    const { items } = (await admin.get('endpoint-tokens?label=batch=b1&status=active&limit=330'))
      .body;
    const revoke = async (n) =>
      assert.equal(
        (await admin.patch(`endpoint-tokens/${items[n].id}`, { status: 'revoked' })).status,
        200,
      );
    return measure(revoke, { inFlight: 1, count: items.length });
  }
  const memory = [];
  /** It ends when the last event is in the feed. */
  async function revokeBatch(batch) {
    const start = performance.now();
    const change = {
      kind: 'endpoint-tokens',
      filter: { appName, labels: { batch } },
      status: 'revoked',
    };
    let job = (await admin.post('bulk-changes', change)).body;
    memory.length = 0;
    while (job.state === 'running') {
      await sleep(500);
      job = (await admin.get(`bulk-changes/${job.id}`)).body;
      memory.push(residentMb(provider.process));
    }
    while (
      (await deployment.metric(provider, 'doorward_feed_lag_seconds{entity="endpoint-token"}')) > 0
    )
      await sleep(100);
    assert.equal(job.changed, inUse);
    return { rate: (1000 * inUse) / (performance.now() - start) };
  }

  function peakOf(fifth) {
    const size = memory.length / 5;
    return Math.max(...memory.slice(Math.floor(fifth * size), Math.ceil((fifth + 1) * size)));
  }
  const quiet = async () => (await besideValidation(() => sleep(15_000)))[1];

  let before = await quiet();
  for (const batch of BATCHES_TO_REVOKE.slice(0, report.runs)) {
    const [singleBefore] = await besideValidation(patches);
    const [bulk, during] = await besideValidation(() => revokeBatch(batch));
    const [singleAfter] = await besideValidation(patches);
    const after = await quiet();
    report.rate(
      'A bulk revocation against single PATCH calls, both beside validation',
      bulk,
      meanOf([singleBefore, singleAfter]),
      { atLeast: 20 },
    );
    report.rate('Validation meanwhile, against quiet', during, meanOf([before, after]), {
      atLeast: 0.5,
    });
    report.amount("ecap-provider's peak memory in its first fifth", peakOf(0), 'MB');
    report.amount('Its peak in the last fifth, against that', peakOf(4) / peakOf(0), 'times', {
      atMost: 1.1,
    });
    before = after;
  }
  const alone = await patches();
  report.once.rate(
    'The same two with no other load',
    await revokeBatch(BATCHES_TO_REVOKE.at(-1)),
    alone,
  );
}

export async function run({ quick, report }) {
  assert(report.runs < BATCHES_TO_REVOKE.length, 'The fleet has too few batches for so many runs.');
  const count = quick ? 20_000 : 1_000_000;
  const large = await fleetOf(count);
  await filteredPages(large, await fleetOf(quick ? count : count / 10), report.once);
  await bulkRevocation(large, count, report);
}
