import { Refusal } from '@doorward/errors';

/** A table, as the store itself describes it. */
export interface Layout {
  name: string;
  indexes: string[];
  /** Those whose keys end in the row's ID, so that the store need not look for a duplicate. */
  nonUnique?: string[];
}

/** A document as an adapter holds it. */
export interface Row {
  id: string;
  /** Changes with every write. */
  revision: number;
  body: object;
}

/** A row's encoded key in each index that it appears in. */
export type IndexKeys = Record<string, string>;

/** A row to be written. */
export interface NewRow {
  row: Row;
  keys: IndexKeys;
}

export interface Replacement extends NewRow {
  /** The revision that the stored row must have. */
  expected: number;
}

/** The same change to many rows. */
export interface Patch {
  /** Each row's ID, and the revision that it must have. */
  rows: ReadonlyArray<Omit<Row, 'body'>>;
  /** Fields of the body, whose values are no objects. Null removes one. */
  fields: object;
  /** The indexes that the rows leave. Their other keys stay. */
  leaves: string[];
}

export interface Staleness {
  /**
   * For background work, which lets nobody in. A deposed primary may then answer, and the read
   * costs a replica set no round of replication.
   */
  mayBeStale?: boolean;
}

export interface KeyRange extends Staleness {
  /** Inclusive. */
  start: string;
  /** Exclusive. */
  end: string;
  descending: boolean;
  limit: number;
}

export interface KeyCount {
  /** `limit` at most. */
  count: number;
  /** The first key that was not counted. */
  next?: string;
}

/**
 * What MongoDB and SQLite both do natively on an index. Every index is over one string key,
 * which no two rows share, compared as UTF-8 bytes. A write resolves once it is durable, and is
 * not begun after its deadline. An outage rejects with an `unavailable` refusal.
 */
export interface Table {
  get(id: string, staleness?: Staleness): Promise<Row | undefined>;
  find(index: string, key: string): Promise<Row | undefined>;
  scan(index: string, range: KeyRange): Promise<Row[]>;
  count(index: string, range: Omit<KeyRange, 'descending'>): Promise<KeyCount>;
  insert(row: Row, keys: IndexKeys, deadline: number): Promise<void>;
  /** For background work. A row whose ID or key is taken is left out. It settles after all have. */
  insertAll(rows: readonly NewRow[]): Promise<void>;
  /** False if the stored row is gone, or no longer has the `expected` revision. */
  replace(row: Row, keys: IndexKeys, expected: number, deadline: number): Promise<boolean>;
  /** The same for many, which may share a command with others. It may give false for a write that was applied. */
  replaceAll(replacements: readonly Replacement[]): Promise<boolean[]>;
  /** False unless every row had its revision. Those that had are patched either way. */
  patch(patch: Patch): Promise<boolean>;
  delete(id: string, expected: number, deadline: number): Promise<boolean>;
  /** Whatever their revisions. */
  deleteMany(ids: string[]): Promise<void>;
}

/** For how long a write that succeeded shows that the store is writable. */
export const WRITABLE_MS = 1000;

export interface Driver {
  /** Creates the table and its indexes where they are missing. */
  table(layout: Layout): Promise<Table>;
  /** Rejects while the store refuses writes. However often it is asked, it seldom writes. */
  assertWritable(): Promise<void>;
  close(): Promise<void>;
}

/** A write that would give two documents the same ID, or the same key in a unique index. */
export class DuplicateKey extends Error {
  override readonly name = 'DuplicateKey';

  /** `index` is the index's name, or `id`. */
  constructor(readonly index: string) {
    super(`Another document has this key in "${index}".`);
  }
}

/** Waits for all inserts, and then rejects if one has failed for another reason than a taken key. */
export async function unlessTaken(inserts: Array<Promise<unknown>>): Promise<void> {
  for (const outcome of await Promise.allSettled(inserts)) {
    if (outcome.status === 'rejected' && !(outcome.reason instanceof DuplicateKey))
      throw outcome.reason;
  }
}

export function storeUnavailable(cause: unknown): Refusal {
  return new Refusal('unavailable', 'The document store is unavailable.', { cause });
}
