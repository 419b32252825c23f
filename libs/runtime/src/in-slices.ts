import { setImmediate } from 'node:timers/promises';

/** Less than a request's way to its client and back, so that the other processes do not run out of work. */
const SLICE_MS = 0.4;

/** Maps many items, with a turn of the event loop after each short slice of that work. */
export async function inSlices<Item, Result>(
  items: readonly Item[],
  map: (item: Item) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  let until = performance.now() + SLICE_MS;
  for (const item of items) {
    if (performance.now() > until) {
      await setImmediate();
      until = performance.now() + SLICE_MS;
    }
    const result = map(item);
    // It may fail before the caller gets it.
    if (result instanceof Promise) result.catch(() => undefined);
    results.push(result);
  }
  return results;
}
