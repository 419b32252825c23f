import type { Collection } from 'mongodb';
import type { MongoDocument } from './mongo-document.js';
import type { Limits } from './read-barrier.js';

/** For fewer, one statement each costs the server less than a pipeline does. */
const WORTH_A_PIPELINE = 12;

export interface Replacement {
  document: MongoDocument;
  /** The revision that the stored document must have. */
  expected: number;
}

type Replace = (
  collection: Collection<MongoDocument>,
  replacements: readonly Replacement[],
  limits: Limits,
) => Promise<number>;

const inStatements: Replace = async (collection, replacements, limits) => {
  const operations = replacements.map(({ document, expected }) => ({
    replaceOne: { filter: { _id: document._id, _revision: expected }, replacement: document },
  }));
  return (await collection.bulkWrite(operations, { ...limits, ordered: false })).matchedCount;
};

/** The server plans each statement, which takes longer than its write. The IDs must be distinct. */
const inOneStatement: Replace = async (collection, replacements, limits) => {
  const ids = replacements.map(({ document }) => document._id);
  const ownOf = (values: unknown[]): object => ({
    $arrayElemAt: [{ $literal: values }, { $indexOfArray: [{ $literal: ids }, '$_id'] }],
  });
  const revision = ownOf(replacements.map(({ expected }) => expected));
  const { matchedCount } = await collection.updateMany(
    { _id: { $in: ids }, $expr: { $eq: ['$_revision', revision] } },
    [{ $replaceWith: ownOf(replacements.map(({ document }) => document)) }],
    limits,
  );
  return matchedCount;
};

/** Replaces each document that has its expected revision. It may give fewer than it has replaced. */
export const replaceEach: Replace = (collection, replacements, limits) => {
  const { size } = new Set(replacements.map(({ document }) => document._id));
  const separately = (): Promise<number> => inStatements(collection, replacements, limits);
  if (size < WORTH_A_PIPELINE || size < replacements.length) return separately();
  // The driver neither splits one statement that is too large, nor repeats it after a failover.
  return inOneStatement(collection, replacements, limits).catch(separately);
};
