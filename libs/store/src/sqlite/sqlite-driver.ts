import { closeSync, existsSync, openSync } from 'node:fs';
import Database from 'libsql';
import { StartError, messageOf } from '@doorward/errors';
import { storeUnavailable, type Driver, type Table } from '../driver.js';
import { SqliteTable, columnOf } from './sqlite-table.js';
import { WriteQueue, isBusy } from './write-queue.js';

/** The embedded store: a table for each collection, with a column for each index. */
export class SqliteDriver implements Driver {
  readonly database: Database.Database;
  private readonly writes: WriteQueue;

  constructor(path: string, timeoutMs: number) {
    try {
      // SQLite gives its journal files the mode of this one.
      if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
      this.database = new Database(path);
      // Another process locks the file for a moment when it opens or closes it.
      this.database.exec('PRAGMA busy_timeout = 1000; PRAGMA journal_mode = WAL');
      // This wait blocks the event loop, so it is short; WriteQueue does the real waiting.
      this.database.exec('PRAGMA busy_timeout = 10');
      this.database.exec('PRAGMA synchronous = FULL; PRAGMA fullfsync = ON');
    } catch (error) {
      if (isBusy(error)) throw storeUnavailable(error);
      throw new StartError(`${path} cannot be opened: ${messageOf(error)}.`);
    }
    this.writes = new WriteQueue(this.database, timeoutMs);
  }

  async table(name: string, indexes: string[]): Promise<Table> {
    await this.writes.write(() => this.declare(name, indexes), Infinity);
    return new SqliteTable(this.database, this.writes, name, indexes);
  }

  close(): Promise<void> {
    try {
      // Leaves the data in the one file, for whoever copies it.
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.database.close();
    }
    return Promise.resolve();
  }

  private declare(name: string, indexes: string[]): void {
    const { database } = this;
    database.exec(
      `CREATE TABLE IF NOT EXISTS "${name}"
       (id TEXT PRIMARY KEY NOT NULL, revision INTEGER NOT NULL, body TEXT NOT NULL)`,
    );
    const columns = database.prepare('SELECT name FROM pragma_table_info(?)').raw().all([name]);
    for (const column of indexes.map(columnOf)) {
      if (columns.flat().includes(column)) continue;
      database.exec(`ALTER TABLE "${name}" ADD COLUMN ${column} TEXT`);
      database.exec(
        `CREATE UNIQUE INDEX "${name}.${column}" ON "${name}" (${column}) WHERE ${column} IS NOT NULL`,
      );
    }
  }
}
