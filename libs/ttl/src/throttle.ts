import { Refusal } from '@doorward/errors';
import type { Clock } from '@doorward/runtime';
import type { TtlStore } from './ttl-store.js';

const FORGIVE_MS = 5 * 60_000;

/**
 * Returns the milliseconds still to wait; if there are none, records a failure where asked to.
 * The failures on record are kept as the time by which all of them will have been forgiven.
 * It writes after a success too: a Redis that refuses writes must refuse right and wrong alike.
 */
const SETTLE = `
local now, failed = tonumber(ARGV[1]), ARGV[2] == '1'
local attempts, maxWait, forgive = tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5])
local state = redis.call('HMGET', KEYS[1], 'lockedUntil', 'forgivenAt')
local lockedUntil = tonumber(state[1]) or 0
if lockedUntil > now then return lockedUntil - now end
local forgivenAt = math.max(tonumber(state[2]) or 0, now)
if failed then
  forgivenAt = forgivenAt + forgive
  local excess = math.ceil((forgivenAt - now) / forgive) - attempts
  if excess >= 0 then lockedUntil = now + math.min(1000 * 2 ^ excess, maxWait) end
end
redis.call('HSET', KEYS[1], 'lockedUntil', lockedUntil, 'forgivenAt', forgivenAt)
redis.call('PEXPIRE', KEYS[1], math.max(forgivenAt, lockedUntil) - now)
return 0`;

export interface ThrottlePolicy {
  /** Failures that cost no wait. */
  throttleAttempts: number;
  /** The longest wait, in seconds. */
  throttleMaxWait: number;
}

/**
 * Slows guessing, across replicas. After the free attempts each failure doubles a wait, from one
 * second; one failure is forgiven every five minutes. A success neither counts nor forgives, or
 * a device that logs in often would hand an attacker fresh attempts.
 */
export class Throttle {
  private readonly settle: (key: string, ...args: number[]) => Promise<number>;

  constructor(
    private readonly store: TtlStore,
    private readonly clock: Clock,
    private readonly policy: ThrottlePolicy,
  ) {
    this.settle = store.script('settleThrottle', SETTLE);
  }

  /**
   * Runs a check of a secret, which gives undefined for a wrong one. The throttle is asked again
   * afterwards, and withholds even a right answer: otherwise a thousand guesses sent at once
   * would all be judged before the first was counted. `subject` must be a digest.
   */
  async guard<T>(subject: string, check: () => Promise<T | undefined>): Promise<T | undefined> {
    await this.pass(subject, false);
    const result = await check();
    await this.pass(subject, result === undefined);
    return result;
  }

  countFailure(subject: string): Promise<void> {
    return this.pass(subject, true);
  }

  /** The seconds for which the subject is still refused. Asking changes nothing. */
  async waitOf(subject: string): Promise<number> {
    const until = await this.store.run((redis) => redis.hget(keyOf(subject), 'lockedUntil'));
    return Math.max(0, Math.ceil((Number(until) - this.clock.now()) / 1000));
  }

  async forget(subject: string): Promise<void> {
    await this.store.run((redis) => redis.del(keyOf(subject)));
  }

  private async pass(subject: string, failed: boolean): Promise<void> {
    const { throttleAttempts, throttleMaxWait } = this.policy;
    const rules = [throttleAttempts, throttleMaxWait * 1000, FORGIVE_MS];
    const waitMs = await this.settle(keyOf(subject), this.clock.now(), Number(failed), ...rules);
    if (waitMs > 0) {
      const retryAfter = Math.ceil(waitMs / 1000);
      const problem = `Too many failed attempts; try again in ${retryAfter} s.`;
      throw new Refusal('throttled', problem, { retryAfter });
    }
  }
}

const keyOf = (subject: string): string => `doorward:throttle:${subject}`;
