import type { Collection, Filter } from 'mongodb';
import { chunksOf } from '@doorward/runtime';
import type { Patch } from '../driver.js';
import { fieldOf, type MongoDocument } from './mongo-document.js';
import type { Limits } from './read-barrier.js';

/** For fewer, one statement each costs the server less than a pipeline does. */
const WORTH_A_PIPELINE = 12;
/** For each document, the server searches its statement's lists from their beginning. */
const DOCUMENTS_A_STATEMENT = 64;

/** A document, and the revision that the stored one must have. */
export interface Expecting {
  document: MongoDocument;
  expected: number;
}

type Replace = (
  collection: Collection<MongoDocument>,
  replacements: readonly Expecting[],
  limits: Limits,
) => Promise<number>;

const inStatements: Replace = async (collection, replacements, limits) => {
  const operations = replacements.map(({ document, expected }) => ({
    replaceOne: { filter: { _id: document._id, _revision: expected }, replacement: document },
  }));
  return (await collection.bulkWrite(operations, { ...limits, ordered: false })).matchedCount;
};

/** Revisions are random, so a document that has one of these has its own. */
const filterOf = (ids: string[], revisions: number[]): Filter<MongoDocument> => ({
  _id: { $in: ids },
  _revision: { $in: revisions },
});

/** The server plans each statement, which takes longer than its write. The IDs must be distinct. */
const inPipelines: Replace = async (collection, replacements, limits) => {
  const operations = [...chunksOf(replacements, DOCUMENTS_A_STATEMENT)].map((chunk) => {
    const documents = chunk.map(({ document }) => document);
    const ids = documents.map(({ _id }) => _id);
    const revisions = chunk.map(({ expected }) => expected);
    const own = {
      $arrayElemAt: [{ $literal: documents }, { $indexOfArray: [{ $literal: ids }, '$_id'] }],
    };
    return { updateMany: { filter: filterOf(ids, revisions), update: [{ $replaceWith: own }] } };
  });
  return (await collection.bulkWrite(operations, { ...limits, ordered: false })).matchedCount;
};

/** Replaces each document that has its expected revision. It may give fewer than it has replaced. */
export const replaceEach: Replace = (collection, replacements, limits) => {
  const { size } = new Set(replacements.map(({ document }) => document._id));
  const separately = (): Promise<number> => inStatements(collection, replacements, limits);
  if (size < WORTH_A_PIPELINE || size < replacements.length) return separately();
  // The driver neither splits a statement that is too large, nor repeats these after a failover.
  return inPipelines(collection, replacements, limits).catch(separately);
};

/** Gives how many had their expected revision. */
export async function patchEach(
  collection: Collection<MongoDocument>,
  { rows, fields, leaves }: Patch,
  limits: Limits,
): Promise<number> {
  const entries = Object.entries(fields);
  const set = entries.filter(([, value]) => value !== null);
  const unset = entries.filter(([, value]) => value === null).map(([name]) => name);
  unset.push(...leaves.map(fieldOf));
  const update = {
    $inc: { _revision: 1 },
    // Before 5.0, MongoDB refuses an empty operator.
    ...(set.length > 0 && { $set: Object.fromEntries(set) }),
    ...(unset.length > 0 && { $unset: Object.fromEntries(unset.map((it) => [it, true as const])) }),
  };
  const [ids, revisions] = [rows.map(({ id }) => id), rows.map(({ revision }) => revision)];
  // The driver repeats only an update of one document after a failover.
  const method = rows.length === 1 ? 'updateOne' : 'updateMany';
  return (await collection[method](filterOf(ids, revisions), update, limits)).matchedCount;
}
