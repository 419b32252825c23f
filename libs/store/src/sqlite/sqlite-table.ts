import type Database from 'libsql';
import { inSlices } from '@doorward/runtime';
import { storeUnavailable, unlessTaken, type NewRow, type Replacement } from '../driver.js';
import type { IndexKeys, KeyCount, KeyRange, Layout, Patch, Row, Table } from '../driver.js';
import { findingBy, gathered, type Lookup } from '../gathered.js';
import { columnOf } from './connection.js';
import type { Statements } from './statements.js';
import type { Thread } from './thread.js';
import { KEY_SEPARATOR, type RowWrite, type Write } from './writes.js';

/** Resolves once durable, with whether it changed its rows. */
export type Writing = (write: Write, deadline?: number) => Promise<boolean>;

export type Columns = [id: string, revision: number, body: string];

export const rowOf = ([id, revision, body]: [...Columns, ...unknown[]]): Row => ({
  id,
  revision,
  body: JSON.parse(body) as object,
});

type Extent = Omit<KeyRange, 'descending'>;

/** A read of more rows than this is left to the reading thread. */
const LONG_READ = 256;
const KEYS_A_QUERY = 32;
/** Each key with its place among the others. */
const WANTED = `(VALUES ${Array.from({ length: KEYS_A_QUERY }, (_, i) => `(${i}, ?)`).join()})`;

/** A read waits only for those that the same event sets off. */
const afterMicrotasks = (dispatch: () => void): void =>
  queueMicrotask(() => process.nextTick(dispatch));

export class SqliteTable implements Table {
  readonly get: Lookup;
  readonly find = findingBy((index) => this.lookupBy(columnOf(index), this.indexedBy(index)));
  private readonly name: string;

  constructor(
    private readonly statements: Statements,
    private readonly reader: Thread<'reader'>,
    private readonly write: Writing,
    private readonly table: Layout,
  ) {
    this.name = table.name;
    this.get = this.lookupBy('id', '');
  }

  async scan(index: string, range: KeyRange): Promise<Row[]> {
    const order = range.descending ? 'DESC' : 'ASC';
    const sql = `SELECT id, revision, body ${this.inRangeOf(index)} ${order} LIMIT ?`;
    const rows = await this.readRange<Columns>(sql, index, range);
    return rows.length > LONG_READ ? inSlices(rows, rowOf) : rows.map(rowOf);
  }

  async count(index: string, { start, end, limit }: Extent): Promise<KeyCount> {
    const key = columnOf(index);
    const sql = `SELECT count(*), max(${key}) FROM (SELECT ${key} ${this.inRangeOf(index)} LIMIT ?)`;
    const rows = await this.readRange<[number, string]>(sql, index, {
      start,
      end,
      limit: limit + 1,
    });
    const [count = 0, last] = rows[0] ?? [];
    return count > limit ? { count: limit, next: last } : { count };
  }

  async insert(row: Row, keys: IndexKeys, deadline: number): Promise<void> {
    await this.write({ kind: 'insert', ...this.textOf(row, keys) }, deadline);
  }

  async insertAll(rows: readonly NewRow[]): Promise<void> {
    const writes = await inSlices(rows, ({ row, keys }): Write => ({
      kind: 'insert',
      ...this.textOf(row, keys),
    }));
    await unlessTaken(writes.map((write) => this.write(write)));
  }

  replace(row: Row, keys: IndexKeys, expected: number, deadline: number): Promise<boolean> {
    return this.write({ kind: 'replace', expected, ...this.textOf(row, keys) }, deadline);
  }

  async replaceAll(replacements: readonly Replacement[]): Promise<boolean[]> {
    const writes = await inSlices(replacements, ({ row, keys, expected }): Write => ({
      kind: 'replace',
      expected,
      ...this.textOf(row, keys),
    }));
    return Promise.all(writes.map((write) => this.write(write)));
  }

  patch({ rows, fields, leaves }: Patch): Promise<boolean> {
    const expected = JSON.stringify(rows.map(({ id, revision }) => [id, revision]));
    const texts = { expected, fields: JSON.stringify(fields) };
    return this.write({ kind: 'patch', table: this.table, count: rows.length, leaves, ...texts });
  }

  delete(id: string, expected: number, deadline: number): Promise<boolean> {
    return this.write({ kind: 'delete', table: this.table, id, expected }, deadline);
  }

  async deleteMany(ids: string[]): Promise<void> {
    const { table } = this;
    await Promise.all(ids.map((id) => this.write({ kind: 'delete', table, id, expected: null })));
  }

  private textOf({ id, revision, body }: Row, keys: IndexKeys): RowWrite {
    const { table } = this;
    const inOrder = table.indexes.map((index) => keys[index] ?? '').join(KEY_SEPARATOR);
    return { table, id, revision, body: JSON.stringify(body), keys: inOrder };
  }

  /** With this, SQLite fails a query rather than scanning the table for it. */
  private indexedBy(index: string): string {
    return `INDEXED BY "${this.name}.${columnOf(index)}"`;
  }

  private inRangeOf(index: string): string {
    const key = columnOf(index);
    return `FROM "${this.name}" ${this.indexedBy(index)} WHERE ${key} >= ? AND ${key} < ? ORDER BY ${key}`;
  }

  private async readRange<T>(sql: string, index: string, extent: Extent): Promise<T[]> {
    const { start, end, limit } = extent;
    const values = [start, end, limit];
    if (limit <= LONG_READ || !(await this.isLong(index, extent)))
      return this.query(sql, (statement) => statement.all(values) as T[]);
    return this.reader.run({ sql, values }).catch((error: unknown) => {
      throw storeUnavailable(error);
    }) as Promise<T[]>;
  }

  private isLong(index: string, { start, end }: Extent): Promise<boolean> {
    const beyond = `SELECT 1 ${this.inRangeOf(index)} LIMIT 1 OFFSET ${LONG_READ}`;
    return this.query(beyond, (statement) => statement.get([start, end]) !== undefined);
  }

  private lookupBy(column: string, indexedBy: string): Lookup {
    const table = `"${this.name}" ${indexedBy}`;
    const ofOne = `SELECT id, revision, body FROM ${table} WHERE ${column} = ?`;
    const ofSeveral = `SELECT id, revision, body, column1 FROM ${WANTED} CROSS JOIN ${table} ON ${column} = column2`;
    const findAll = (keys: readonly string[]): Promise<Array<Row | undefined>> =>
      keys.length === 1
        ? this.query(ofOne, (statement) => {
            const columns = statement.get(keys) as Columns | undefined;
            return [columns && rowOf(columns)];
          })
        : this.query(ofSeveral, (statement) => {
            const rows = keys.map((): Row | undefined => undefined);
            const values = Array.from({ length: KEYS_A_QUERY }, (_, i) => keys[i] ?? null);
            for (const columns of statement.all(values) as Array<[...Columns, place: number]>)
              rows[columns[3]] = rowOf(columns);
            return rows;
          });
    return gathered(findAll, { maxBatchSize: KEYS_A_QUERY, schedule: afterMicrotasks });
  }

  private query<T>(sql: string, run: (statement: Database.Statement) => T): Promise<T> {
    try {
      return Promise.resolve(run(this.statements.of(sql)));
    } catch (error) {
      return Promise.reject(storeUnavailable(error));
    }
  }
}
