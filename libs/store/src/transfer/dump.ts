import type { Keyring, SecretRecord } from '@doorward/secrets';
import type { Contents, KeyedRow } from '../contents.js';
import type { Layout } from '../driver.js';
import { FORMATS, RESTORE_MARK, restoreUnfinished } from '../format.js';

/** A store as a sequence: each table's layout, followed by its rows. */
export type Piece = { table: Layout } | KeyedRow;

/** Throws unless the store holds a whole installation under the keyring's secrets. It adopts the one in use. */
export async function assertDumpable(contents: Contents, keyring: Keyring): Promise<void> {
  const layout = (await contents.layouts()).find(({ name }) => name === FORMATS.name);
  let owners = 0;
  for await (const { id, body } of layout ? contents.rows(layout) : []) {
    if (id === RESTORE_MARK) throw restoreUnfinished();
    keyring.adopt(body as SecretRecord);
    owners++;
  }
  if (owners === 0) throw new Error('Doorward has never run on this store: it holds nothing.');
}

export async function* dump(contents: Contents): AsyncGenerator<Piece> {
  for (const table of await contents.layouts()) {
    yield { table };
    yield* contents.rows(table);
  }
}
