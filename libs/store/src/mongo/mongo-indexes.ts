import type { Collection, CreateIndexesOptions } from 'mongodb';
import { codeOf } from '@doorward/errors';
import type { Layout } from '../driver.js';
import { fieldOf, type MongoDocument } from './mongo-document.js';

const NAMESPACE_NOT_FOUND = 26;

/** Indexes that others have added to the collection are left out. */
export async function layoutOf(collection: Collection<MongoDocument>): Promise<Required<Layout>> {
  const all = await collection.indexes().catch((error: unknown) => {
    if (codeOf(error) === NAMESPACE_NOT_FOUND) return [];
    throw error;
  });
  const own = all.flatMap(({ name = '', key, unique }) =>
    fieldOf(name) in key ? { name, unique } : [],
  );
  return {
    name: collection.collectionName,
    indexes: own.map(({ name }) => name),
    nonUnique: own.filter(({ unique }) => !unique).map(({ name }) => name),
  };
}

/** Earlier releases made every index unique. Such a one serves as well, and their replicas demand it. */
export async function createIndexes(
  collection: Collection<MongoDocument>,
  { indexes, nonUnique = [] }: Layout,
  options: CreateIndexesOptions,
): Promise<void> {
  const present = await layoutOf(collection);
  const isUnique = (index: string): boolean =>
    !nonUnique.includes(index) ||
    (present.indexes.includes(index) && !present.nonUnique.includes(index));
  const declared = indexes.map((name) => ({
    name,
    key: { [fieldOf(name)]: 1 },
    unique: isUnique(name),
    sparse: true,
  }));
  if (declared.length > 0) await collection.createIndexes(declared, options);
}
