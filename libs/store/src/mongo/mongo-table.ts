import { MongoServerError, type Abortable, type Collection, type Filter } from 'mongodb';
import { assertInTime } from '@doorward/runtime';
import { DuplicateKey, storeUnavailable } from '../driver.js';
import type { IndexKeys, KeyRange, Row, Table } from '../driver.js';

const DUPLICATE_KEY = 11000;

/** The entity's own fields stand beside these. */
export interface MongoDocument {
  _id: string;
  _revision: number;
  _keys: IndexKeys;
}

export const fieldOf = (index: string): string => `_keys.${index}`;

function rowOf({ _id, _revision, _keys, ...body }: MongoDocument): Row {
  return { id: _id, revision: _revision, body };
}

function documentOf({ id, revision, body }: Row, keys: IndexKeys): MongoDocument {
  return { ...body, _id: id, _revision: revision, _keys: keys };
}

function translate(error: unknown): Error {
  if (!(error instanceof MongoServerError) || error.code !== DUPLICATE_KEY) {
    return storeUnavailable(error);
  }
  const [field = '_id'] = Object.keys(error.keyPattern as object);
  return new DuplicateKey(field === '_id' ? 'id' : field.slice(fieldOf('').length));
}

type Limits = Abortable & { maxTimeMS: number };

export class MongoTable implements Table {
  constructor(
    private readonly collection: Collection<MongoDocument>,
    private readonly timeoutMs: number,
  ) {}

  get(id: string): Promise<Row | undefined> {
    return this.findOne({ _id: { $eq: id } });
  }

  find(index: string, key: string): Promise<Row | undefined> {
    return this.findOne({ [fieldOf(index)]: key }, index);
  }

  async scan(index: string, { start, end, descending, limit }: KeyRange): Promise<Row[]> {
    const field = fieldOf(index);
    const filter = { [field]: { $gte: start, $lt: end } };
    const documents = await this.within(Infinity, (limits) =>
      this.collection
        .find(filter, { ...limits, hint: index, limit, batchSize: limit + 1 })
        .sort(field, descending ? -1 : 1)
        .toArray(),
    );
    return documents.map(rowOf);
  }

  async insert(row: Row, keys: IndexKeys, deadline: number): Promise<void> {
    await this.within(deadline, (limits) =>
      this.collection.insertOne(documentOf(row, keys), limits),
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

  async delete(id: string, expected: number, deadline: number): Promise<boolean> {
    const { deletedCount } = await this.within(deadline, (limits) =>
      this.collection.deleteOne({ _id: id, _revision: expected }, limits),
    );
    return deletedCount === 1;
  }

  private async findOne(filter: Filter<MongoDocument>, hint?: string): Promise<Row | undefined> {
    const document = await this.within(Infinity, (limits) =>
      this.collection.findOne(filter, { ...limits, hint }),
    );
    return document ? rowOf(document) : undefined;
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
