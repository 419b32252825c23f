import { MongoBulkWriteError } from 'mongodb';
import type { Collection, FindOptions, MongoServerError } from 'mongodb';
import { assertInTime, inSlices } from '@doorward/runtime';
import { DuplicateKey, storeUnavailable, unlessTaken } from '../driver.js';
import type {
  IndexKeys,
  KeyCount,
  KeyRange,
  NewRow,
  Patch,
  Replacement,
  Row,
  Staleness,
  Table,
} from '../driver.js';
import { findingBy, gathered } from '../gathered.js';
import { encodeKey } from '../index-key.js';
import { documentOf, fieldOf, rowOf, type MongoDocument } from './mongo-document.js';
import { readRange, readRanges, type Scan } from './range-reads.js';
import { afterBarrier, type Limits } from './read-barrier.js';
import { patchEach, replaceEach, type Expecting } from './replacements.js';

const DUPLICATE_KEY = 11000;
/** The ranges of one command are read one after the other. */
const SCANS_A_COMMAND = 32;

function translate(error: unknown): Error {
  const { code, errmsg = '' } = error as Partial<MongoServerError>;
  // An error within a bulk write names its index in the text alone.
  const index = code === DUPLICATE_KEY ? / index: (\w+) /.exec(errmsg)?.[1] : undefined;
  return index ? new DuplicateKey(index === '_id_' ? 'id' : index) : storeUnavailable(error);
}

interface Insert {
  document: MongoDocument;
  deadline: number;
}

export class MongoTable implements Table {
  readonly find = findingBy((index) => gathered((keys) => this.findAll(keys, { index })));
  private readonly getLatest = gathered((ids: readonly string[]) => this.findAll(ids));
  private readonly getStale = gathered((ids: readonly string[]) =>
    this.findAll(ids, { mayBeStale: true }),
  );
  private readonly insertOne = gathered((inserts: readonly Insert[]) => this.insertMany(inserts));
  private readonly replaceOne = gathered((all: readonly Expecting[]) => this.replaceMany(all));
  private readonly scanOne = gathered(
    (scans: readonly Scan[]) =>
      this.readLatest('several', (options) => readRanges(this.collection, scans, options)),
    { maxBatchSize: SCANS_A_COMMAND },
  );

  constructor(
    private readonly collection: Collection<MongoDocument>,
    private readonly timeoutMs: number,
    private readonly isReplicated: boolean,
  ) {}

  get(id: string, staleness?: Staleness): Promise<Row | undefined> {
    return staleness?.mayBeStale ? this.getStale(id) : this.getLatest(id);
  }

  async scan(index: string, range: KeyRange): Promise<Row[]> {
    const scan = { index, ...range };
    // Full lists start at the very beginning. They let nobody in either, and need not pay.
    const documents = await (range.mayBeStale || range.start === encodeKey([])
      ? this.within(Infinity, (limits) => readRange(this.collection, scan, limits))
      : this.scanOne(scan));
    return documents.map(rowOf);
  }

  async count(
    index: string,
    { start, end, limit }: Omit<KeyRange, 'descending'>,
  ): Promise<KeyCount> {
    const field = fieldOf(index);
    const filter = { [field]: { $gte: start, $lt: end } };
    const count = await this.within(Infinity, (limits) =>
      this.collection.countDocuments(filter, { ...limits, hint: index, limit }),
    );
    if (count < limit) return { count };
    const [following] = await this.within(Infinity, (limits) =>
      this.collection
        .find(filter, { ...limits, hint: index, projection: { _id: 0, [field]: 1 } })
        .sort(field)
        .skip(limit)
        .limit(1)
        .toArray(),
    );
    return { count, next: following?._keys[index] };
  }

  async insert(row: Row, keys: IndexKeys, deadline: number): Promise<void> {
    assertInTime(deadline);
    await this.insertOne({ document: documentOf(row, keys), deadline });
  }

  async insertAll(rows: readonly NewRow[]): Promise<void> {
    const documents = await inSlices(rows, ({ row, keys }) => documentOf(row, keys));
    await unlessTaken(
      documents.map((document) => this.insertOne({ document, deadline: Infinity })),
    );
  }

  async replace(row: Row, keys: IndexKeys, expected: number, deadline: number): Promise<boolean> {
    const { matchedCount } = await this.within(deadline, (limits) =>
      this.collection.replaceOne(
        { _id: row.id, _revision: expected },
        documentOf(row, keys),
        limits,
      ),
    );
    return matchedCount === 1;
  }

  async replaceAll(replacements: readonly Replacement[]): Promise<boolean[]> {
    const all = await inSlices(replacements, ({ row, keys, expected }) => ({
      document: documentOf(row, keys),
      expected,
    }));
    return Promise.all(all.map(this.replaceOne));
  }

  async patch(patch: Patch): Promise<boolean> {
    const matched = await this.within(Infinity, (limits) =>
      patchEach(this.collection, patch, limits),
    );
    return matched === patch.rows.length;
  }

  async delete(id: string, expected: number, deadline: number): Promise<boolean> {
    const { deletedCount } = await this.within(deadline, (limits) =>
      this.collection.deleteOne({ _id: id, _revision: expected }, limits),
    );
    return deletedCount === 1;
  }

  async deleteMany(ids: string[]): Promise<void> {
    await this.within(Infinity, (limits) =>
      this.collection.deleteMany({ _id: { $in: ids } }, limits),
    );
  }

  /** By their keys in an index, or else by their IDs. */
  private async findAll(
    keys: readonly string[],
    { index, mayBeStale }: { index?: string } & Staleness = {},
  ): Promise<Array<Row | undefined>> {
    const distinct = [...new Set(keys)];
    const isOne = distinct.length === 1;
    const filter = { [index ? fieldOf(index) : '_id']: isOne ? distinct[0] : { $in: distinct } };
    const read = (options: FindOptions): Promise<MongoDocument[]> =>
      this.collection
        .find(filter, { ...options, hint: index, batchSize: keys.length + 1 })
        .toArray();
    const documents = await (mayBeStale
      ? this.within(Infinity, read)
      : this.readLatest(isOne ? 'one' : 'several', read));
    const rows = new Map(documents.map((it) => [index ? it._keys[index] : it._id, rowOf(it)]));
    return keys.map((key) => rows.get(key));
  }

  /**
   * A primary that does not yet know that it is deposed still answers a majority read, with what
   * its successor may have revoked. A linearizable one waits until a majority has confirmed it.
   */
  private readLatest<T>(
    documents: 'one' | 'several',
    read: (options: FindOptions) => Promise<T>,
  ): Promise<T> {
    return this.within(Infinity, (limits) => {
      if (!this.isReplicated) return read(limits);
      return documents === 'one'
        ? read({ ...limits, readConcern: 'linearizable' })
        : afterBarrier(this.collection, limits, read);
    });
  }

  /** The server says only how many matched, so unless all did, none is known to have. */
  private async replaceMany(replacements: readonly Expecting[]): Promise<boolean[]> {
    const matched = await this.within(Infinity, (limits) =>
      replaceEach(this.collection, replacements, limits),
    );
    return replacements.map(() => matched === replacements.length);
  }

  /** A document whose key is taken fails alone. The earliest deadline bounds them all. */
  private insertMany(inserts: readonly Insert[]): Promise<Array<Error | undefined>> {
    const documents = inserts.map(({ document }) => document);
    return this.within(Math.min(...inserts.map(({ deadline }) => deadline)), async (limits) => {
      const outcomes = inserts.map((): Error | undefined => undefined);
      await this.collection
        .insertMany(documents, { ...limits, ordered: false })
        .catch((error: unknown) => {
          if (!(error instanceof MongoBulkWriteError)) throw error;
          const failures = [error.writeErrors].flat();
          // Otherwise the others are not known to be durable.
          const isSettled = failures.length > 0 && !error.result.getWriteConcernError();
          if (!isSettled) throw new Error(error.message, { cause: error });
          for (const failure of failures) outcomes[failure.index] = translate(failure);
        });
      return outcomes;
    });
  }

  /**
   * Bounds a command by the store's timeout and the caller's deadline. The driver ignores its own
   * `timeoutMS`. The signal ends its waiting, sending and retrying; `maxTimeMS` the server's work.
   */
  private async within<T>(deadline: number, command: (limits: Limits) => Promise<T>): Promise<T> {
    assertInTime(deadline);
    const maxTimeMS = Math.max(1, Math.min(this.timeoutMs, Math.floor(deadline - Date.now())));
    const controller = new AbortController();
    const timer = setTimeout(
      () => controller.abort(new Error(`No answer within ${maxTimeMS} ms`)),
      maxTimeMS,
    );
    try {
      return await command({ signal: controller.signal, maxTimeMS });
    } catch (error) {
      throw translate(error);
    } finally {
      clearTimeout(timer);
    }
  }
}
