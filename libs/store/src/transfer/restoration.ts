import { randomInt } from 'node:crypto';
import type { WritableContents, KeyedRow } from '../contents.js';
import { DuplicateKey, type Layout, type Row, type Table } from '../driver.js';
import { FORMATS, RESTORE_MARK } from '../format.js';
import type { Piece } from './dump.js';

const DELETION_BATCH = 1000;
const FORMATS_TABLE = { name: FORMATS.name, indexes: [] };

/** Told of each row that is left out because a row read later has its unique key. */
type OnSuperseded = (table: string, id: string) => void;

/**
 * Fills an empty store. A mark in `formats` stands from before the first row until after the last.
 * No app starts on a marked store, and another restoration discards what it holds.
 */
export class Restoration {
  private target: { name: string; table: Table } | undefined;

  private constructor(
    private readonly contents: WritableContents,
    private readonly formats: Table,
    private readonly mark: Row,
    private readonly onSuperseded: OnSuperseded,
  ) {}

  /** Throws, with nothing written, unless the store is empty. No app can be running on it then. */
  static async begin(contents: WritableContents, onSuperseded: OnSuperseded): Promise<Restoration> {
    const earlier = await markIn(contents);
    if (!earlier) await assertEmpty(contents);

    const formats = await contents.driver.table(FORMATS_TABLE);
    const mark = { id: RESTORE_MARK, revision: randomInt(2 ** 48 - 1), body: {} };
    if (earlier) {
      await formats.replace(mark, {}, earlier.revision, Infinity);
    } else {
      await formats.insert(mark, {}, Infinity);
      // An app writes its record and then looks for the mark, so one of us two sees the other.
      await assertEmpty(contents).catch(async (error: unknown) => {
        await formats.delete(mark.id, mark.revision, Infinity);
        throw error;
      });
    }
    const restoration = new Restoration(contents, formats, mark, onSuperseded);
    for (const layout of await contents.layouts()) await restoration.clear(layout);
    return restoration;
  }

  /** Takes the next pieces of a dump, and resolves once they are durable. */
  async add(pieces: Piece[]): Promise<void> {
    await this.assertStillOurs();
    let rows: KeyedRow[] = [];
    for (const piece of pieces) {
      if (!('table' in piece)) {
        rows.push(piece);
        continue;
      }
      await this.insert(rows);
      rows = [];
      const { table: layout } = piece;
      this.target = { name: layout.name, table: await this.contents.driver.table(layout) };
    }
    await this.insert(rows);
  }

  async finish(): Promise<void> {
    if (!(await this.formats.delete(RESTORE_MARK, this.mark.revision, Infinity))) throw takenOver();
  }

  private async assertStillOurs(): Promise<void> {
    if ((await this.formats.get(RESTORE_MARK))?.revision !== this.mark.revision) throw takenOver();
  }

  private async clear(layout: Layout): Promise<void> {
    const table = await this.contents.driver.table(layout);
    const ids: string[] = [];
    const deleteThese = async (): Promise<void> => {
      await this.assertStillOurs();
      await table.deleteMany(ids.splice(0));
    };
    for await (const row of this.contents.rows(layout)) {
      if (!isMark(layout.name, row) && ids.push(row.id) === DELETION_BATCH) await deleteThese();
    }
    await deleteThese();
  }

  private async insert(rows: KeyedRow[]): Promise<void> {
    if (!this.target) return;
    const { name, table } = this.target;
    const outcomes = await Promise.allSettled(
      rows.map((it) => table.insert(it, it.keys, Infinity)),
    );
    for (const [i, row] of rows.entries()) {
      const outcome = outcomes[i];
      if (outcome?.status === 'rejected') await this.settle(name, table, row, outcome.reason);
    }
  }

  /**
   * Without a snapshot, a dump can hold both a row and the one that took its key while the dump
   * was read, such as a user who was deleted and made again. The one read later is the newer.
   */
  private async settle(name: string, table: Table, row: KeyedRow, error: unknown): Promise<void> {
    const key = error instanceof DuplicateKey ? row.keys[error.index] : undefined;
    if (!(error instanceof DuplicateKey) || key === undefined) throw error;
    const holder = await table.find(error.index, key);
    if (holder) {
      const isHolderNewer = Buffer.compare(Buffer.from(holder.id), Buffer.from(row.id)) > 0;
      this.onSuperseded(name, isHolderNewer ? row.id : holder.id);
      if (isHolderNewer) return;
      await table.deleteMany([holder.id]);
    }
    await this.insert([row]);
  }
}

const isMark = (table: string, { id }: Row): boolean =>
  table === FORMATS.name && id === RESTORE_MARK;

const takenOver = (): Error => new Error('Another restore has taken over this store.');

async function markIn(contents: WritableContents): Promise<Row | undefined> {
  if (!(await contents.layouts()).some(({ name }) => name === FORMATS.name)) return undefined;
  return (await contents.driver.table(FORMATS_TABLE)).get(RESTORE_MARK);
}

async function assertEmpty(contents: WritableContents): Promise<void> {
  for (const layout of await contents.layouts()) {
    for await (const row of contents.rows(layout)) {
      if (isMark(layout.name, row)) continue;
      throw new Error(
        'The store is not empty: restore into a data folder or database on which Doorward has never run.',
      );
    }
  }
}
