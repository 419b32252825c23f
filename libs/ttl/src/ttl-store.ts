import { once } from 'node:events';
import { Redis } from 'ioredis';
import { Refusal, messageOf } from '@doorward/errors';
import { required, type Logger, type Runtime } from '@doorward/runtime';

type Script<Result> = (key: string, ...args: Array<string | number>) => Promise<Result>;

/** Redis, for what expires. While it is down commands fail at once, and none is sent later. */
export class TtlStore {
  /** Counts connections. After a new one, the server may be another, or may have lost its data. */
  generation = 0;
  private readonly redis: Redis;

  constructor(url: string, timeoutMs: number, logger: Pick<Logger, 'info' | 'warn'>) {
    this.redis = new Redis(url, {
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: timeoutMs,
      socketTimeout: timeoutMs,
      connectTimeout: timeoutMs,
      retryStrategy: (attempt) => Math.min(attempt * 50, 500),
      // A primary that has been demoted answers this; the address may lead to the new one.
      reconnectOnError: (error) => error.message.startsWith('READONLY'),
    });
    let failing = false;
    this.redis.on('error', (error) => {
      if (!failing) logger.warn({ reason: messageOf(error) }, 'waiting for Redis');
      failing = true;
    });
    this.redis.on('ready', () => {
      this.generation++;
      if (failing) logger.info('Redis is reachable');
      failing = false;
    });
  }

  /** Resolves when the first attempt to connect has succeeded or failed. */
  async firstAttempt(): Promise<void> {
    const outcomes = ['ready', 'close'].map((event) => once(this.redis, event));
    await Promise.race(outcomes).catch(() => undefined);
  }

  async run<Result>(command: (redis: Redis) => Promise<Result>): Promise<Result> {
    try {
      return await command(this.redis);
    } catch (cause) {
      throw new Refusal('unavailable', 'Redis is unavailable.', { cause });
    }
  }

  /** A Lua script over one key, which is what Redis Cluster can always run. */
  script<Result>(name: string, lua: string): Script<Result> {
    this.redis.defineCommand(name, { lua, numberOfKeys: 1 });
    const command = Reflect.get(this.redis, name) as Script<Result>;
    return (key, ...args) => this.run((redis) => command.call(redis, key, ...args));
  }

  close(): void {
    this.redis.disconnect();
  }
}

/** An app's own connection: part of its readiness, and closed with it. Redis may still be down. */
export async function connectTtlStore(app: string, runtime: Runtime): Promise<TtlStore> {
  const { settings, logger, health, lifecycle } = runtime;
  const store = new TtlStore(required(settings, 'redisUrl'), settings.storeTimeoutMs, logger);
  lifecycle.onClose(() => store.close());
  health.add(`${app}/redis`, () => store.run((redis) => redis.ping()));
  await store.firstAttempt();
  return store;
}
