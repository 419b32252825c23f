import { setFlagsFromString } from 'node:v8';

// Where memory is plenty, V8 lets the heap reach four times what is live before it collects.
// Collecting sooner costs speed, and doubles the p99 of HTTP requests if every app does it.

/** V8's own choice. */
const UNLIMITED = 0;
/** For bulk work that must stay small, and for bulk work that must leave the cores to requests. */
const BULK_PERCENTS = { memory: 30, time: 200 };
const BULK_LULL_MS = 10_000;

let usualPercent = UNLIMITED;
let lull: NodeJS.Timeout | undefined;

const growBy = (percent: number): void => setFlagsFromString(`--heap-growing-percent=${percent}`);

/** From now on, the heap is collected once it is this much larger than what was live. */
export function limitHeapGrowth(percent: number): void {
  growBy((usualPercent = percent));
}

/** For each batch of bulk work, which is garbage at once. The choice holds until the batches stop. */
export function expectGarbage(toSave: keyof typeof BULK_PERCENTS = 'memory'): void {
  if (lull) return void lull.refresh();
  growBy(BULK_PERCENTS[toSave]);
  lull = setTimeout(() => {
    lull = undefined;
    growBy(usualPercent);
  }, BULK_LULL_MS).unref();
}
