// What the feed costs token validation, how soon a webhook hears of a revocation, and a backlog.
import { createServer } from 'node:http';
import { once } from 'node:events';
import { createHistogram } from 'node:perf_hooks';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Deployment, LOOPBACK_WEBHOOKS, cleanUp, onCleanUp } from '@doorward/testing';
import { LAST_SEEN_DAILY, anyBelow, ecapClient, fillTokens, tokenOf } from '../harness/ecap.js';
import { alternate, beside, measure } from '../harness/measure.js';
import { discardLog, residentMb } from '../harness/memory.js';

export const stores = ['sqlite', 'mongodb'];

const TO_REVOKE = 5000;
const PER_SECOND = 50;
const LIMIT_MS = 1_200_000;

/** Creates a webhook for revocations. Unlike the test bed's receiver, this one keeps nothing. */
async function subscribe({ admin }, onEvent) {
  const server = createServer(async (request, response) => {
    onEvent(JSON.parse(await text(request)));
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanUp(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/`;
  return admin.create('webhooks', { url, types: ['revocations'] });
}

async function until(isDone, each = () => {}) {
  for (const giveUpAt = Date.now() + LIMIT_MS; !isDone(); await sleep(100)) {
    if (Date.now() > giveUpAt) throw new Error('Deliveries are missing.');
    each();
  }
}

async function start(tokens, natsConfig) {
  const deployment = await Deployment.start(
    { ...LOOPBACK_WEBHOOKS, ...LAST_SEEN_DAILY },
    natsConfig,
  );
  discardLog(deployment.provider.process);
  await fillTokens(deployment, tokens);
  return Object.assign(deployment, { ecap: await ecapClient(deployment) });
}

async function validation(inUse, report) {
  const [on, off] = [
    await start(inUse + TO_REVOKE),
    await start(inUse + TO_REVOKE, 'jetstream: false'),
  ];
  await subscribe(on, () => {});
  const roundsOf = async ({ ecap }) => {
    await measure((n) => ecap.validate(n), { count: inUse });
    let revoked = 0;
    const quiet = () => measure(() => ecap.validate(anyBelow(inUse)), { roundMs: 3000 });
    return [quiet, () => beside(() => ecap.revoke(inUse + revoked++), PER_SECOND, quiet)];
  };
  const [[quietOn, busyOn], [quietOff, busyOff]] = [await roundsOf(on), await roundsOf(off)];
  const quiet = await alternate({ on: quietOn, off: quietOff });
  report.rate('Token validation with a webhook, against no feed', quiet.on, quiet.off, {
    atLeast: 0.95,
  });
  const busy = await alternate({ on: busyOn, off: busyOff });
  report.rate(`The same, both beside ${PER_SECOND} revocations a second`, busy.on, busy.off);
}

async function delay(count, report) {
  const deployment = await start(count);
  const [calledAt, times] = [new Map(), createHistogram()];
  await subscribe(deployment, ({ data }) =>
    times.record(Math.ceil((performance.now() - calledAt.get(data.endpointId)) * 1000)),
  );
  const calls = [];
  for (let n = 0; n < count; n++, await sleep(1000 / PER_SECOND)) {
    calledAt.set(`of-${tokenOf(n)}`, performance.now());
    calls.push(deployment.ecap.revoke(n));
  }
  await Promise.all(calls);
  await until(() => times.count >= count);
  report.amount('From a revoking call to its webhook, p50', times.percentile(50) / 1000, 'ms');
  report.amount('The same, p99', times.percentile(99) / 1000, 'ms', { atMost: 250 });
}

async function backlog(size, report) {
  const deployment = await start(size);
  const { admin, ecap, provider } = deployment;
  const [seen, fifths] = [new Set(), [0, 0, 0, 0, 0]];
  let deliveries = 0;
  const { id } = await subscribe(deployment, (event) => (deliveries++, seen.add(event.id)));
  await admin.patch(`webhooks/${id}`, { paused: true });
  await measure((n) => ecap.revoke(n), { count: size });
  while ((await deployment.metric(provider, 'doorward_feed_lag_seconds')) > 0) await sleep(500);

  await admin.patch(`webhooks/${id}`, { paused: false });
  const began = performance.now();
  await until(
    () => seen.size === size,
    () => {
      const fifth = Math.floor((5 * seen.size) / size);
      fifths[fifth] = Math.max(fifths[fifth], residentMb(provider.process));
    },
  );
  const events = `${size.toLocaleString('en')} events`;
  report.amount(`A backlog of ${events}`, (performance.now() - began) / 1000, 's');
  report.amount('Of those, sent twice', deliveries - size, 'events', { atMost: 0 });
  report.amount("ecap-provider's peak memory in the first fifth", fifths[0], 'MB');
  report.amount('Its peak in the last fifth, against that', fifths[4] / fifths[0], 'times', {
    atMost: 1.1,
  });
}

export async function run({ quick, report }) {
  const size = quick ? 10_000 : 100_000;
  for (const [part, count] of [
    [validation, size],
    [delay, size / 50],
    [backlog, size],
  ]) {
    await part(count, report);
    await cleanUp();
  }
}
