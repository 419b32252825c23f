import type { Collection, Document, FindOptions } from 'mongodb';
import type { KeyRange } from '../driver.js';
import { compareKeys } from '../index-key.js';
import { fieldOf, type MongoDocument } from './mongo-document.js';

export interface Scan extends KeyRange {
  index: string;
}

/** A document of a union says which of its scans has found it. */
type Found = MongoDocument & { _scan: number };

const filterOf = ({ index, start, end }: Scan): Document => ({
  [fieldOf(index)]: { $gte: start, $lt: end },
});

const sortOf = ({ index, descending }: Scan): Record<string, 1 | -1> => ({
  [fieldOf(index)]: descending ? -1 : 1,
});

export function readRange(
  collection: Collection<MongoDocument>,
  scan: Scan,
  options: FindOptions,
): Promise<MongoDocument[]> {
  const { index: hint, limit } = scan;
  return collection
    .find(filterOf(scan), { ...options, hint, sort: sortOf(scan), limit, batchSize: limit + 1 })
    .toArray();
}

async function readUnion(
  collection: Collection<MongoDocument>,
  scans: Scan[],
  options: FindOptions,
): Promise<MongoDocument[][]> {
  const [first = [], ...others] = scans.map((scan, _scan) => [
    { $match: filterOf(scan) },
    { $sort: sortOf(scan) },
    { $limit: scan.limit },
    { $set: { _scan } },
  ]);
  const coll = collection.collectionName;
  const stages = [...first, ...others.map((pipeline) => ({ $unionWith: { coll, pipeline } }))];
  const batchSize = scans.reduce((sum, { limit }) => sum + limit, 1);
  const found = await collection.aggregate<Found>(stages, { ...options, batchSize }).toArray();

  const results = scans.map((): MongoDocument[] => []);
  for (const { _scan, ...document } of found) results[_scan]?.push(document);
  // MongoDB promises no order for a union.
  return scans.map(({ index, descending }, i) =>
    (results[i] ?? []).sort(
      (a, b) => compareKeys(a._keys[index] ?? '', b._keys[index] ?? '') * (descending ? -1 : 1),
    ),
  );
}

/** Several ranges of a collection in one command. Equal ones are read once. */
export async function readRanges(
  collection: Collection<MongoDocument>,
  scans: readonly Scan[],
  options: FindOptions,
): Promise<MongoDocument[][]> {
  const texts = scans.map((scan) => JSON.stringify(scan));
  const distinct = new Map(scans.map((scan, i) => [texts[i], scan]));
  const [only, another] = distinct.values();
  const results =
    only && !another
      ? [await readRange(collection, only, options)]
      : await readUnion(collection, [...distinct.values()], options);
  const byText = new Map([...distinct.keys()].map((text, i) => [text, results[i] ?? []]));
  return texts.map((text) => byText.get(text) ?? []);
}
