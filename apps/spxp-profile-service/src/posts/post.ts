import { documentOf, keyIdsOfBlocks, type Document } from '../documents/document.js';
import { assertFewKeyIds } from '../keys/key-id.js';
import type { JsonObject } from '../wire/json-object.js';

// No key ID holds a comma, so no reader can name these.
export const EVERYONE = ',everyone';
const NOBODY = ',nobody';

export const postOf = (object: JsonObject): Document => documentOf(object, ['seqts']);

/** Core 13: a post of which a reader would get nothing but its seqts does not exist for them. */
export function audiencesOf(post: Document, maxKeyIds: number): string[] {
  if (post.members !== '') return [EVERYONE];
  const kids = keyIdsOfBlocks(post);
  assertFewKeyIds('A private post', kids.length, maxKeyIds);
  return kids.length > 0 ? kids : [NOBODY];
}
