import type { Driver, IndexKeys, Layout, Row } from './driver.js';

/** A row with its keys, so that it can be stored again without its collection's declaration. */
export interface KeyedRow extends Row {
  keys: IndexKeys;
}

/** A whole store, for backup and restore. No request is served through this. */
export interface Contents {
  /** From here on, reads see one moment. False where the store cannot do that. */
  freeze(): Promise<boolean>;
  /** Doorward's tables. Those of other programs in the same database are left out. */
  layouts(): Promise<Layout[]>;
  /** Holds only a few rows at a time. Without `freeze`, they come in the order of their IDs. */
  rows(layout: Layout): AsyncIterable<KeyedRow> | Iterable<KeyedRow>;
  close(): Promise<void>;
}

export interface WritableContents extends Contents {
  readonly driver: Driver;
}
