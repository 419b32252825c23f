const MAX_ENTRIES = 500;
/** Well within the gateway's default limit on a body. */
const MAX_BYTES = 100_000;

/** Splits entries into requests that each end well within the timeout. A slow entry weighs more than 1. */
export function* batchesOf<T>(
  entries: readonly T[],
  weightOf: (entry: T) => number = () => 1,
): Generator<T[]> {
  let batch: T[] = [];
  let load = 0;
  for (const entry of entries) {
    const share = Math.max(
      weightOf(entry) / MAX_ENTRIES,
      Buffer.byteLength(JSON.stringify(entry)) / MAX_BYTES,
    );
    if (batch.length > 0 && load + share > 1) {
      yield batch;
      [batch, load] = [[], 0];
    }
    batch.push(entry);
    load += share;
  }
  if (batch.length > 0) yield batch;
}
