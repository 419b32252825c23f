import DataLoader from 'dataloader';
import type { Row, Table } from './driver.js';

const MAX_BATCH = 500;

interface Gathering {
  maxBatchSize?: number;
  /** Calls `dispatch` when the batch is complete: by default, at the end of this turn of the event loop. */
  schedule?: (dispatch: () => void) => void;
}

/**
 * Makes one command of the calls that come together: both drivers spend more on a command than on
 * a document. The command begins after each of them, so none gets an older answer than it would
 * alone. `run` gives a result or an error for each item, in order.
 */
export function gathered<Item, Result>(
  run: (items: readonly Item[]) => Promise<Array<Result | Error>>,
  { maxBatchSize = MAX_BATCH, schedule = setImmediate }: Gathering = {},
): (item: Item) => Promise<Result> {
  const loader = new DataLoader(run, { cache: false, maxBatchSize, batchScheduleFn: schedule });
  return (item) => loader.load(item);
}

export type Lookup = (key: string) => Promise<Row | undefined>;

/** A table's `find`, from a lookup for each index that is made at its first use. */
export function findingBy(lookupIn: (index: string) => Lookup): Table['find'] {
  const lookups = new Map<string, Lookup>();
  return (index, key) => {
    let lookup = lookups.get(index);
    if (!lookup) lookups.set(index, (lookup = lookupIn(index)));
    return lookup(key);
  };
}
