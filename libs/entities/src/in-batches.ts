import { chunksOf } from '@doorward/runtime';

const BATCH = 200;

/** Maps many items, a batch at a time: enough to share a commit, too few to crowd others out. */
export async function inBatches<T, Result>(
  items: readonly T[],
  map: (item: T) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const batch of chunksOf(items, BATCH))
    results.push(...(await Promise.all(batch.map((it) => map(it)))));
  return results;
}
