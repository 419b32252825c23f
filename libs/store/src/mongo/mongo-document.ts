import { extended } from '@doorward/runtime';
import type { IndexKeys, Row } from '../driver.js';

/** The entity's own fields stand beside these. */
export interface MongoDocument {
  _id: string;
  _revision: number;
  _keys: IndexKeys;
}

export const fieldOf = (index: string): string => `_keys.${index}`;

export function rowOf({ _id, _revision, _keys, ...body }: MongoDocument): Row {
  return { id: _id, revision: _revision, body };
}

export function documentOf({ id, revision, body }: Row, keys: IndexKeys): MongoDocument {
  return extended(body, { _id: id, _revision: revision, _keys: keys });
}
