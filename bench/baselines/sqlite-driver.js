// The rate at which SQLite's driver alone inserts the rows of a table, with all of its indexes.
import { join } from 'node:path';
import Database from 'libsql';
import { temporaryFolder } from '@doorward/testing';
import { WRITER_PRAGMAS } from '../../dist/libs/store/src/sqlite/writer.js';

const ROWS_A_TRANSACTION = 1000;

/** Copies the table of the database at `path` into a new one. Only the writing is timed. */
export function insertLike(path, table) {
  const source = new Database(path);
  const target = new Database(join(temporaryFolder(), 'copy.db'));
  const rowsOf = (sql, ...values) => source.prepare(sql).raw().all(values);
  target.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
  // With the defaults, the driver is slower.
  target.exec(WRITER_PRAGMAS);
  const schema = 'SELECT sql FROM sqlite_master WHERE tbl_name = ? AND sql NOT NULL ORDER BY rowid';
  for (const [sql] of rowsOf(schema, table)) target.exec(sql);
  const columns = rowsOf('SELECT name FROM pragma_table_info(?)', table);
  const insert = target.prepare(`INSERT INTO ${table} VALUES (${columns.map(() => '?').join()})`);

  let [count, milliseconds] = [0, 0];
  const following = `SELECT rowid, * FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ${ROWS_A_TRANSACTION}`;
  for (let rows = rowsOf(following, 0); rows.length > 0; rows = rowsOf(following, rows.at(-1)[0])) {
    const values = rows.map((row) => row.slice(1));
    const start = performance.now();
    target.exec('BEGIN');
    for (const row of values) insert.run(row);
    target.exec('COMMIT');
    milliseconds += performance.now() - start;
    count += rows.length;
  }
  source.close();
  target.close();
  return { rate: (1000 * count) / milliseconds };
}
