// How fast devices connect to a NATS broker, and how soon a revocation closes a socket among many.
import { randomBytes } from 'node:crypto';
import { createHistogram } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { accountsConfig } from '@doorward/bus';
import { Deployment, eventually, reservePort } from '@doorward/testing';
import { Device } from '../../test/brokers/device.ts';
import { startMqttNats } from '../../test/brokers/nats-server.ts';
import { startBaseline } from '../harness/baselines.js';
import { LAST_SEEN_DAILY, appName, ecapClient, fillTokens, tokenOf } from '../harness/ecap.js';
import { alternate, measure, pace } from '../harness/measure.js';
import { discardLog } from '../harness/memory.js';

export const stores = ['sqlite', 'mongodb'];

const REVOCATIONS_A_SECOND = 20;
const SYSTEM = { username: 'system', password: 'system' };

async function behindDoorward({ admin }) {
  const port = await reservePort();
  const management = { url: `nats://127.0.0.1:${port}`, ...SYSTEM };
  const { id } = await admin.create('brokers', { name: 'bench', kind: 'nats', management });
  const server = await startMqttNats(
    port,
    (await admin.get(`brokers/${id}/configuration`)).body.configuration,
  );
  await eventually(() => connect(server, 0).then((it) => it.drop()));
  return server;
}

async function behindBaseline(deployment) {
  const port = await reservePort();
  const keys = {
    password: 'callout',
    issuerSeed: randomBytes(32).toString('base64url'),
    system: SYSTEM,
  };
  const server = await startMqttNats(port, accountsConfig(keys));
  await startBaseline('admit-all', deployment, {
    NATS_URL: `nats://127.0.0.1:${port}`,
    KEYS: JSON.stringify(keys),
  });
  return server;
}

function connect({ url }, n) {
  const token = { appName, endpointId: `of-${tokenOf(n)}`, token: tokenOf(n) };
  return Device.connect(url, token, { clientId: `device-${n}` });
}

export async function run({ quick, report }) {
  const fleet = quick ? 500 : 5000;
  const round = fleet / 5;
  const deployment = await Deployment.start(LAST_SEEN_DAILY);
  discardLog(deployment.provider.process);
  await fillTokens(deployment, fleet + (pace.rounds + 1) * round);
  const servers = [await behindDoorward(deployment), await behindBaseline(deployment)];

  const devices = [];
  for (const server of servers.toReversed())
    await measure(async (n) => (devices[n] = await connect(server, n)), { count: fleet });

  for (const work of ['A first connect', 'A later connect']) {
    const roundsAt =
      (server, next = fleet) =>
      () =>
        measure(async () => (await connect(server, next++)).client.endAsync(), { count: round });
    const { own, baseline } = await alternate({
      own: roundsAt(servers[0]),
      baseline: roundsAt(servers[1]),
    });
    report.rate(`${work}, against admitting everyone`, own, baseline, { atLeast: 0.5 });
  }

  const [ecap, times, calls] = [await ecapClient(deployment), createHistogram(), []];
  for (let n = 0; n < round; n++, await sleep(1000 / REVOCATIONS_A_SECOND)) {
    const calledAt = performance.now();
    if (!devices[n].isOpen) throw new Error('A device lost its connection without a revocation.');
    calls.push(
      ecap.revoke(n),
      devices[n].closed.then(() => times.record(Math.ceil((performance.now() - calledAt) * 1000))),
    );
  }
  await eventually(() => {
    if (times.count < round) throw new Error('A revoked device is still connected.');
  });
  await Promise.all(calls);
  report.amount(
    'From a revoking call to the closed socket, p50',
    times.percentile(50) / 1000,
    'ms',
  );
  report.amount('The same, p99', times.percentile(99) / 1000, 'ms', { atMost: 250 });
}
