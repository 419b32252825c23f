import { randomBytes } from 'node:crypto';
import * as bed from '@doorward/testing';

export const APPS = [
  'ecap-provider',
  'licence-service',
  'spxp-profile-service',
  'restauth-gateway',
];

/** So that a busy machine does not pass for a dead Redis, in the short run. */
export const PATIENT_SENTINELS_MS = 30_000;

/** One replica of an app. It keeps its addresses over restarts. */
class Replica {
  process;

  static async plan(app, env) {
    const [listen, ops] = [await bed.reservePort(), await bed.reservePort()];
    return Object.assign(new Replica(), {
      app,
      url: `http://127.0.0.1:${listen}`,
      ops: `http://127.0.0.1:${ops}`,
      env: {
        ...env,
        DOORWARD_LISTEN: `127.0.0.1:${listen}`,
        DOORWARD_OPS_LISTEN: `127.0.0.1:${ops}`,
      },
    });
  }

  async start() {
    this.process = new bed.Doorward(['start', this.app], this.env);
    await this.process.started();
    await this.ready();
  }

  ready() {
    return bed.eventually(async () => {
      const readiness = await (await fetch(`${this.ops}/readyz`)).json();
      if (!readiness.ready) throw new Error(`${this.app} says ${JSON.stringify(readiness)}`);
    });
  }
}

/** Two replicas of each app, on three NATS nodes, a replica set, and Redis with Sentinel. */
export class Cluster {
  rootKey = randomBytes(32).toString('base64url');
  replicas = [];

  static async start({ short }) {
    const cluster = new Cluster();
    const downAfterMs = short ? PATIENT_SENTINELS_MS : 5000;
    [cluster.nats, cluster.mongo, cluster.redis] = await Promise.all([
      bed.NatsCluster.start(),
      bed.ReplicaSet.start({ stopMs: short ? 4000 : 15_000 }),
      bed.SentinelGroup.start({
        replicas: 2,
        sentinels: 3,
        downAfterMs,
        config: bed.documentedRedisUser(),
      }),
    ]);
    const env = {
      DOORWARD_NATS_URL: cluster.nats.url,
      DOORWARD_REDIS_URL: bed.asDocumentedUser(cluster.redis.url),
      DOORWARD_MONGO_URL: cluster.mongo.url,
      DOORWARD_SECRET: randomBytes(32).toString('hex'),
      DOORWARD_ROOT_KEY: cluster.rootKey,
      DOORWARD_TLS: 'off',
      DOORWARD_PUBLIC_URL: 'https://doorward.example',
      // The load tries revoked passwords on purpose, and keeps what it made until the end.
      DOORWARD_THROTTLE_ATTEMPTS: '1000000',
      DOORWARD_LICENCE_SESSION_TTL: '3600',
      DOORWARD_MASTER_KEY_TTL: '3600',
      DOORWARD_SPXP_RATE_LIMIT: '1000000',
      ...(short && { DOORWARD_STORE_TIMEOUT_MS: '15000', DOORWARD_REQUEST_TIMEOUT_MS: '20000' }),
    };
    cluster.requestTimeoutMs = Number(env.DOORWARD_REQUEST_TIMEOUT_MS ?? 5000);
    for (const app of APPS) {
      const pair = [await Replica.plan(app, env), await Replica.plan(app, env)];
      cluster.replicas.push(...pair);
      await Promise.all(pair.map((replica) => replica.start()));
    }
    return cluster;
  }

  replicasOf(app) {
    return this.replicas.filter((replica) => replica.app === app);
  }

  /** Waits until every server is in its place and every replica is ready. */
  async whole() {
    await Promise.all([this.nats.whole(), this.mongo.whole(), this.redis.whole()]);
    await Promise.all(this.replicas.map((replica) => replica.ready()));
  }

  /** The NATS node that has the most to lose: a replica of ecap-provider, and many others. */
  async busiestNatsNode() {
    const loads = await Promise.all(
      this.nats.nodes.map(async (node) => {
        const names = await this.nats.clientsOf(node);
        const hasProvider = names.some((name) => name.startsWith('ecap-provider'));
        return { node, weight: names.length + 100 * hasProvider };
      }),
    );
    return loads.sort((a, b) => b.weight - a.weight)[0].node;
  }
}
