import { randomBytes } from 'node:crypto';
import { Redis } from 'ioredis';
import { Doorward, PATIENT, type Env } from './doorward.js';
import { eventually } from './eventually.js';
import { Gateway, type AdminApi } from './gateway.js';
import { KaaConsumer } from './kaa-consumer.js';
import { startNats, startRedis, type TestServer } from './servers.js';
import { TestStore } from './test-store.js';
import { reservePort } from './ports.js';

export interface Replica {
  process: Doorward;
  /** Where it serves its probes and metrics. */
  ops: string;
}

/** Doorward as a cluster runs it: each app in a process of its own, on servers that it is given. */
export class Deployment {
  readonly rootKey = randomBytes(32).toString('base64url');
  readonly secret = randomBytes(32).toString('hex');
  provider!: Replica;
  gatewayReplica!: Replica;
  /** The services beside ecap-provider that the spec asked for, by name. */
  readonly services: Record<string, Replica> = {};
  gateway!: Gateway;
  admin!: AdminApi;
  kaa!: KaaConsumer;

  private constructor(
    readonly nats: TestServer,
    readonly redis: TestServer,
    readonly store: TestStore,
    private readonly settings: Env,
  ) {}

  /** ecap-provider and the gateway. */
  static start(settings?: Env, natsConfig?: string): Promise<Deployment> {
    return Deployment.with([], settings, natsConfig);
  }

  /** Those two, and these services. */
  static async with(apps: string[], settings: Env = {}, natsConfig = ''): Promise<Deployment> {
    const servers = await Promise.all([startNats(natsConfig), startRedis(), TestStore.start()]);
    const deployment = new Deployment(...servers, settings);
    await deployment.startApps(apps);
    return deployment;
  }

  get env(): Env {
    return {
      ...this.store.env,
      DOORWARD_NATS_URL: this.nats.url,
      DOORWARD_REDIS_URL: this.redis.url,
      DOORWARD_SECRET: this.secret,
      DOORWARD_ROOT_KEY: this.rootKey,
      DOORWARD_TLS: 'off',
      DOORWARD_LISTEN: '127.0.0.1:0',
      ...PATIENT,
      ...this.settings,
    };
  }

  async startReplica(app: string, env: Env = {}): Promise<Replica> {
    const address = `127.0.0.1:${await reservePort()}`;
    const settings = { ...this.env, DOORWARD_OPS_LISTEN: address, ...env };
    const process = await new Doorward(['start', app], settings).started();
    return { process, ops: `http://${address}` };
  }

  async startGateway(env?: Env): Promise<[Gateway, Replica]> {
    const replica = await this.startReplica('restauth-gateway', env);
    const url = replica.process.log.find(({ msg }) => msg === 'started')?.url;
    return [new Gateway(String(url)), replica];
  }

  /** Waits until the apps answer again after an outage, and signs in anew. */
  async recovered(): Promise<void> {
    await eventually(async () => {
      for (const { ops } of [this.provider, ...Object.values(this.services)]) {
        if (!(await fetch(`${ops}/readyz`)).ok) throw new Error(`${ops} is not ready.`);
      }
      await this.kaa.nats.flush();
      this.admin = await this.gateway.signIn(this.rootKey);
    });
  }

  /** The sum of a replica's counters whose line holds `selector`. */
  async metric({ ops }: Replica, selector: string): Promise<number> {
    const lines = (await (await fetch(`${ops}/metrics`)).text()).split('\n');
    return lines
      .filter((line) => !line.startsWith('#') && line.includes(selector))
      .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }

  async inRedis<T>(use: (redis: Redis) => Promise<T>): Promise<T> {
    const redis = new Redis(this.redis.url);
    try {
      return await use(redis);
    } finally {
      redis.disconnect();
    }
  }

  private async startApps(apps: string[]): Promise<void> {
    [this.provider, [this.gateway, this.gatewayReplica], this.kaa] = await Promise.all([
      this.startReplica('ecap-provider'),
      this.startGateway(),
      KaaConsumer.connect(this.nats.url, this.settings.DOORWARD_ECAP_INSTANCE),
      ...apps.map(async (app) => (this.services[app] = await this.startReplica(app))),
    ]);
    this.admin = await this.gateway.signIn(this.rootKey);
  }
}
