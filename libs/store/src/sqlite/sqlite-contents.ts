import type Database from 'libsql';
import type { Contents, KeyedRow } from '../contents.js';
import type { IndexKeys, Layout } from '../driver.js';
import { columnOf } from './connection.js';
import { rowOf, type Columns } from './sqlite-table.js';

const KEY_PREFIX = columnOf('');

export class SqliteContents implements Contents {
  private isFrozen = false;

  constructor(
    private readonly database: Database.Database,
    private readonly closeDatabase: () => Promise<void>,
  ) {
    // No request waits behind this connection, so it may block.
    this.database.exec('PRAGMA busy_timeout = 1000');
  }

  freeze(): Promise<boolean> {
    // With a write-ahead log, a reader keeps the view of its first read and holds up no writer.
    this.database.exec('BEGIN; SELECT count(*) FROM sqlite_master');
    this.isFrozen = true;
    return Promise.resolve(true);
  }

  layouts(): Promise<Layout[]> {
    const tables = this.texts(`SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name`);
    return Promise.resolve(
      tables.flatMap((name) => {
        const columns = this.texts('SELECT name FROM pragma_table_info(?)', name);
        if (columns.splice(0, 3).join() !== 'id,revision,body') return [];
        const indexes = columns.map((column) => column.slice(KEY_PREFIX.length));
        const plain = this.texts('SELECT name FROM pragma_index_list(?) WHERE NOT "unique"', name);
        const nonUnique = indexes.filter((index) => plain.includes(`${name}.${columnOf(index)}`));
        return { name, indexes, nonUnique };
      }),
    );
  }

  *rows({ name, indexes }: Layout): Generator<KeyedRow> {
    const columns = ['rowid', 'id', 'revision', 'body', ...indexes.map(columnOf)];
    // One at a time: the library's own iterator holds a hundred, however large they are.
    const next = this.database
      .prepare(`SELECT ${columns.join()} FROM "${name}" WHERE rowid > ? ORDER BY rowid LIMIT 1`)
      .raw();
    for (let place = 0; ;) {
      const found = next.get([place]) as [number, ...Columns, ...Array<string | null>] | undefined;
      if (!found) return;
      const [rowid, id, revision, body, ...values] = found;
      const keys: IndexKeys = {};
      indexes.forEach((index, i) => values[i] && (keys[index] = values[i]));
      yield { ...rowOf([id, revision, body]), keys };
      place = rowid;
    }
  }

  close(): Promise<void> {
    if (this.isFrozen) this.database.exec('ROLLBACK');
    this.database.exec('PRAGMA busy_timeout = 0');
    return this.closeDatabase();
  }

  private texts(sql: string, ...values: string[]): string[] {
    return this.database.prepare(sql).raw().all(values).flat() as string[];
  }
}
