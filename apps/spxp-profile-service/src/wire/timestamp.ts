import { Refusal } from '@doorward/errors';

const OLDEST_MS = 300_000;
const AHEAD_MS = 60_000;

/** Core 3: UTC, with milliseconds and without an offset. */
export const formatTimestamp = (ms: number): string => new Date(ms).toISOString().slice(0, -1);

export function parseTimestamp(field: string, text: string): number {
  const ms = /^\d{4}-/.test(text) ? Date.parse(`${text}Z`) : NaN;
  if (Number.isNaN(ms) || formatTimestamp(ms) !== text) {
    throw new Refusal('invalid', `${field} must be a time in UTC such as 2030-01-31T12:00:00.000.`);
  }
  return ms;
}

/** A signed request is good for a short while, so that one that was overheard soon goes stale. */
export function assertFresh(timestamp: number, now: number): void {
  if (timestamp >= now - OLDEST_MS && timestamp <= now + AHEAD_MS) return;
  const problem = `timestamp is too far from the server's time, ${formatTimestamp(now)}.`;
  throw new Refusal('forbidden', problem, { code: 'stale' });
}

export function replayed(): Refusal {
  const problem = 'timestamp must be later than that of the request before.';
  return new Refusal('forbidden', problem, { code: 'replayed' });
}
