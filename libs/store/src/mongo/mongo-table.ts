import { MongoServerError, type Collection, type Filter } from 'mongodb';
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

function translate(error: unknown): never {
  if (!(error instanceof MongoServerError) || error.code !== DUPLICATE_KEY) {
    throw storeUnavailable(error);
  }
  const [field = '_id'] = Object.keys(error.keyPattern as object);
  throw new DuplicateKey(field === '_id' ? 'id' : field.slice(fieldOf('').length));
}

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
    const documents = await this.collection
      .find({ [field]: { $gte: start, $lt: end } }, { hint: index, limit, batchSize: limit + 1 })
      .sort(field, descending ? -1 : 1)
      .toArray()
      .catch(translate);
    return documents.map(rowOf);
  }

  async insert(row: Row, keys: IndexKeys, deadline: number): Promise<void> {
    await this.collection.insertOne(documentOf(row, keys), this.until(deadline)).catch(translate);
  }

  async replace(row: Row, keys: IndexKeys, expected: number, deadline: number): Promise<boolean> {
    const { matchedCount } = await this.collection
      .replaceOne({ _id: row.id, _revision: expected }, documentOf(row, keys), this.until(deadline))
      .catch(translate);
    return matchedCount === 1;
  }

  async delete(id: string, expected: number, deadline: number): Promise<boolean> {
    const { deletedCount } = await this.collection
      .deleteOne({ _id: id, _revision: expected }, this.until(deadline))
      .catch(translate);
    return deletedCount === 1;
  }

  private async findOne(filter: Filter<MongoDocument>, hint?: string): Promise<Row | undefined> {
    const document = await this.collection.findOne(filter, { hint }).catch(translate);
    return document ? rowOf(document) : undefined;
  }

  /** The driver then stops waiting for a server, and retrying, when the caller does. */
  private until(deadline: number): { timeoutMS: number } {
    assertInTime(deadline);
    return { timeoutMS: Math.max(1, Math.min(this.timeoutMs, Math.floor(deadline - Date.now()))) };
  }
}
