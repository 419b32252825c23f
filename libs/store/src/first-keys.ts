import type { IndexKeys } from './driver.js';
import { compareKeys, encodeKey, endOfPrefix } from './index-key.js';
import { boundsOf, type Bounds } from './range.js';

/** For how long a sweep may miss what another process has written. */
const MAX_AGE_MS = 3000;

interface FirstKey {
  readonly index: string;
  readonly start: string;
  /** No key lies between `start` and this one. */
  key: string;
  readAt: number;
}

function lower(first: FirstKey, key: string | undefined): void {
  if (key && compareKeys(key, first.start) >= 0 && compareKeys(key, first.key) < 0) first.key = key;
}

/**
 * Remembers the first key of each index that sweeps poll. Most polls find nothing due, and this
 * spares the store those.
 */
export class FirstKeys {
  private readonly known = new Map<string, FirstKey>();

  /** For each write of this process, once it is done. */
  note(keys: IndexKeys): void {
    for (const first of this.known.values()) lower(first, keys[first.index]);
  }

  /** True if the range ends before the first key. `read` asks the store for that key. */
  async isEmpty(
    index: string,
    bounds: Bounds,
    read: (start: string, end: string) => Promise<string | undefined>,
  ): Promise<boolean> {
    const { equal = [] } = bounds;
    const [start, end] = boundsOf(bounds);
    const [id, now] = [index + encodeKey(equal), performance.now()];
    let first = this.known.get(id);
    if (!first || now - first.readAt > MAX_AGE_MS || compareKeys(start, first.start) < 0) {
      // It is entered before the read, so that it learns of the writes that the read misses.
      first = { index, start, key: endOfPrefix(equal), readAt: -Infinity };
      this.known.set(id, first);
      lower(first, await read(start, first.key));
      first.readAt = now;
    }
    return compareKeys(first.key, end) >= 0;
  }
}
