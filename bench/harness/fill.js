const BATCH = 2000;

/** Awaits `insert(n)` for each n below `count`, many at once. For filling a store directly. */
export async function fill(count, insert) {
  for (let start = 0; start < count; start += BATCH) {
    const length = Math.min(BATCH, count - start);
    await Promise.all(Array.from({ length }, (_, i) => insert(start + i)));
  }
}
