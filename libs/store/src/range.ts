import { Refusal } from '@doorward/errors';
import type { KeyRange, Staleness } from './driver.js';
import { compareKeys, encodeKey, endOfPrefix, endOfText } from './index-key.js';
import { looksLikeKey, successorOf, type KeyPart } from './index-key.js';

export interface Bounds {
  /** The key's leading parts. */
  equal?: KeyPart[];
  /** Inclusive bounds on the part that follows those. */
  from?: KeyPart;
  to?: KeyPart;
  /** In place of bounds: how the text of that part begins. */
  startsWith?: string;
}

export interface Range extends Bounds, Staleness {
  descending?: boolean;
  /** The `next` of the page before. */
  cursor?: string | null;
  /** For a sweep. It costs less, but may miss for three seconds what another process has written. */
  isPoll?: boolean;
  limit: number;
}

export const foreignCursor = (): Refusal =>
  new Refusal('invalid', 'cursor does not belong to this list.');

export const cursorOf = (key: string): string => Buffer.from(key).toString('base64url');

/** For a list that is made of several scans. `place` says which of them goes on, and where. */
export const cursorOfPlace = (place: readonly unknown[]): string => cursorOf(JSON.stringify(place));

export function placeOf<Place>(cursor: string, schema: { parse(value: unknown): Place }): Place {
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw foreignCursor();
  }
}

export function boundsOf(bounds: Bounds): [start: string, end: string] {
  const { equal = [], from, to, startsWith } = bounds;
  if (startsWith) return [encodeKey([...equal, startsWith]), endOfText(equal, startsWith)];
  return [
    encodeKey(from === undefined ? equal : [...equal, from]),
    endOfPrefix(to === undefined ? equal : [...equal, to]),
  ];
}

export function keyRangeOf(wanted: Range): KeyRange {
  const { descending = false, cursor, limit, isPoll, mayBeStale = isPoll } = wanted;
  const [start, end] = boundsOf(wanted);
  // One row more than asked for tells whether there is a next page.
  const range = { start, end, descending, limit: limit + 1, mayBeStale };
  if (!cursor) return range;

  const last = Buffer.from(cursor, 'base64url').toString();
  if (!looksLikeKey(last) || compareKeys(last, start) < 0 || compareKeys(last, end) >= 0) {
    throw foreignCursor();
  }
  return descending ? { ...range, end: last } : { ...range, start: successorOf(last) };
}
