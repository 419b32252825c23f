import { Deployment } from '@doorward/testing';
import { LAST_SEEN_DAILY, fillTokens } from './ecap.js';
import { discardLog } from './memory.js';

export const BATCHES = 10;
export const HOUR_MS = 3_600_000;

/** Each batch is a tenth of the tokens, spread over the whole store. */
export async function fleetOf(count, settings) {
  const deployment = await Deployment.start({ ...LAST_SEEN_DAILY, ...settings });
  discardLog(deployment.provider.process);
  const now = Date.now();
  await fillTokens(deployment, count, (n) => ({
    labels: [`batch=b${n % BATCHES}`, `site=s${n % 7}`],
    lastSeenAt: n % BATCHES === 9 ? now - 1000 * HOUR_MS - n : now,
    expiresAt: now + 1000 * HOUR_MS + n,
  }));
  return deployment;
}
