import { setTimeout as sleep } from 'node:timers/promises';
import { freeze } from '@doorward/testing';
import { APPS, PATIENT_SENTINELS_MS } from './cluster.js';

function killApp(cluster, app) {
  const [replica] = cluster.replicasOf(app);
  return {
    name: `kill -9 ${app}`,
    strike: () => striking(() => replica.process.end('SIGKILL')),
    repair: () => replica.start(),
  };
}

function killServer(name, choose) {
  let server;
  return {
    name: `kill -9 ${name}`,
    async strike() {
      server = await choose();
      return striking(() => server.kill());
    },
    repair: () => server.start(),
  };
}

/** The worst case: the replicas have missed the primary's last second when it dies. */
function failRedisOver({ redis }, ledger, { short }) {
  let primary;
  const onAll = (nodes, ...command) => Promise.all(nodes.map((node) => node.call(...command)));
  const setDownAfter = (ms) =>
    short && onAll(redis.sentinels, 'SENTINEL', 'SET', 'doorward', 'down-after-milliseconds', ms);
  return {
    name: 'kill -9 the Redis primary',
    async strike() {
      primary = await redis.primary();
      ledger.redisLostUntil = Infinity;
      const replicas = redis.servers.filter((server) => server !== primary);
      const [, password] = await primary.call('CONFIG', 'GET', 'masterauth');
      await onAll(replicas, 'CONFIG', 'SET', 'masterauth', 'cut-off');
      await primary.call('CLIENT', 'KILL', 'TYPE', 'replica');
      await sleep(1000);
      const struckAt = await striking(() => primary.kill());
      await onAll(replicas, 'CONFIG', 'SET', 'masterauth', password);
      await setDownAfter(2000);
      return struckAt;
    },
    async repair() {
      await setDownAfter(PATIENT_SENTINELS_MS);
      await primary.start();
      // The sentinels would tell it too, after some ten seconds.
      await primary.call('REPLICAOF', '127.0.0.1', (await redis.primary()).port);
      await primary.call('CONFIG', 'REWRITE');
      await redis.whole();
      ledger.redisLostUntil = performance.now();
    },
  };
}

/** It misses revocations while frozen, and must not answer from its cache once it thaws. */
function freezeProvider(cluster, { short }) {
  const [, replica] = cluster.replicasOf('ecap-provider');
  return {
    name: 'Freeze and thaw ecap-provider',
    async strike() {
      const { child } = replica.process;
      await freeze(child.pid);
      await sleep(short ? 2000 : 10_000);
      return striking(() => child.kill('SIGCONT'));
    },
  };
}

async function striking(blow) {
  const at = performance.now();
  await blow();
  return at;
}

/** `strike` gives the time of the blow. `repair` is called only once service is back. */
export function faultsOf(cluster, ledger, options) {
  return [
    ...APPS.map((app) => killApp(cluster, app)),
    killServer('a NATS node', () => cluster.busiestNatsNode()),
    killServer('the MongoDB primary', () => cluster.mongo.primary()),
    failRedisOver(cluster, ledger, options),
    freezeProvider(cluster, options),
  ];
}
