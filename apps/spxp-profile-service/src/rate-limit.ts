import { Inject, Injectable } from '@nestjs/common';
import { Refusal } from '@doorward/errors';
import { SETTINGS, variableOf, type Settings } from '@doorward/runtime';
import { Keyring } from '@doorward/secrets';
import { TtlStore } from '@doorward/ttl';
import { networkOf } from './network.js';

const WINDOW_MS = 60_000;

/** Counts a request. Returns the milliseconds until its window ends if it is one too many. */
const COUNT = `
local count = redis.call('INCR', KEYS[1])
if count == 1 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
if count <= tonumber(ARGV[1]) then return 0 end
return math.max(redis.call('PTTL', KEYS[1]), 1)`;

const LIMITS = {
  connect: 'spxpRateLimit',
  publish: 'spxpRateLimit',
  reserve: 'spxpSignupRateLimit',
  bind: 'spxpSignupRateLimit',
} as const;

/** Bounds, across replicas, how often one address uses an endpoint that anyone may write to. */
@Injectable()
export class RateLimit {
  private readonly count: (key: string, limit: number, windowMs: number) => Promise<number>;

  constructor(
    private readonly keyring: Keyring,
    @Inject(SETTINGS) private readonly settings: Settings,
    ttl: TtlStore,
  ) {
    this.count = ttl.script('countSpxpRequest', COUNT);
  }

  async admit(endpoint: keyof typeof LIMITS, address: string): Promise<void> {
    const setting = LIMITS[endpoint];
    const limit = this.settings[setting];
    const client = this.keyring.digest('spxp-rate', networkOf(address));
    const waitMs = await this.count(`doorward:spxp-rate:${endpoint}:${client}`, limit, WINDOW_MS);
    if (waitMs === 0) return;
    const problem = `An address may send ${limit} such requests a minute (${variableOf(setting)}).`;
    throw new Refusal('throttled', problem, { retryAfter: Math.ceil(waitMs / 1000) });
  }
}
