import type Database from 'libsql';
import { messageOf } from '@doorward/errors';
import type { Layout } from '../driver.js';
import { columnOf } from './connection.js';
import { Statements } from './statements.js';

/** No key has this. One text costs less than many, for the driver and for the garbage collector. */
export const KEY_SEPARATOR = '\x02\x02';

/** A row as text. */
export interface RowWrite {
  table: Layout;
  id: string;
  revision: number;
  body: string;
  /** Its key for each index of its table, or nothing, between separators. */
  keys: string;
}

/** A patch as text. */
interface PatchWrite {
  table: Layout;
  count: number;
  /** A JSON array of each row's ID and revision. */
  expected: string;
  fields: string;
  leaves: string[];
}

/** What can be asked of the writing thread. */
export type Write =
  | { kind: 'declare'; table: Layout }
  | { kind: 'probe'; bytes: number }
  | ({ kind: 'insert' } & RowWrite)
  | ({ kind: 'replace'; expected: number } & RowWrite)
  | ({ kind: 'patch' } & PatchWrite)
  | { kind: 'delete'; table: Layout; id: string; expected: number | null };

/** Whether it changed its rows, or else the index in which its key is taken. */
export type Outcome = boolean | string;

/** Carries writes out, within a transaction. One whose key is taken fails alone. */
export class Writes {
  private readonly statements: Statements;

  constructor(private readonly database: Database.Database) {
    this.statements = new Statements(database);
  }

  apply(write: Write): Outcome {
    switch (write.kind) {
      case 'declare':
        return this.declare(write.table);
      case 'probe':
        return this.probe(write.bytes);
      case 'insert':
        return this.insert(write);
      case 'replace':
        return this.replace(write, write.expected);
      case 'patch':
        return this.patch(write);
      case 'delete':
        return this.run(
          `DELETE FROM "${write.table.name}" WHERE id = ? AND revision = coalesce(?, revision)`,
          [write.id, write.expected],
        );
    }
  }

  private declare({ name, indexes, nonUnique }: Layout): true {
    const { database } = this;
    database.exec(
      `CREATE TABLE IF NOT EXISTS "${name}"
       (id TEXT PRIMARY KEY NOT NULL, revision INTEGER NOT NULL, body TEXT NOT NULL)`,
    );
    const columns = this.statements.of('SELECT name FROM pragma_table_info(?)').all([name]).flat();
    for (const index of indexes) {
      const column = columnOf(index);
      if (columns.includes(column)) continue;
      const kind = nonUnique?.includes(index) ? 'INDEX' : 'UNIQUE INDEX';
      database.exec(`ALTER TABLE "${name}" ADD COLUMN ${column} TEXT`);
      database.exec(
        `CREATE ${kind} "${name}.${column}" ON "${name}" (${column}) WHERE ${column} IS NOT NULL`,
      );
    }
    return true;
  }

  /** Its table is no collection, so backups leave it out. */
  private probe(bytes: number): true {
    this.database.exec(
      `CREATE TABLE IF NOT EXISTS probes (padding BLOB);
       REPLACE INTO probes (rowid, padding) VALUES (1, randomblob(${bytes}))`,
    );
    return true;
  }

  private insert(row: RowWrite): Outcome {
    const [columns, values] = columnsOf(row, []);
    return this.run(
      `INSERT INTO "${row.table.name}" (${columns.join()}, id) VALUES (${'?, '.repeat(columns.length)}?)`,
      [...values, row.id],
    );
  }

  /** SQLite rewrites the index of each column that is set, so only those that differ are. */
  private replace(row: RowWrite, expected: number): Outcome {
    const { name } = row.table;
    const stored = this.keyQueryOf(row.table).get([row.id, expected]) as
      [rowid: number, keys: string] | undefined;
    if (!stored) return false;
    const [rowid, present] = stored;
    const [columns, values] = columnsOf(row, present.split(KEY_SEPARATOR));
    return this.run(`UPDATE "${name}" SET ${columns.join(' = ?, ')} = ? WHERE rowid = ?`, [
      ...values,
      rowid,
    ]);
  }

  private patch({ table, count, expected, fields, leaves }: PatchWrite): boolean {
    const keys = leaves.map((index) => `, ${columnOf(index)} = NULL`).join('');
    const sql = `UPDATE "${table.name}" SET revision = revision + 1, body = json_patch(body, ?)${keys}
      WHERE (id, revision) IN (SELECT value ->> 0, value ->> 1 FROM json_each(?))`;
    return this.statements.of(sql).run([fields, expected]).changes === count;
  }

  private keyQueryOf({ name, indexes }: Layout): Database.Statement {
    const keys = indexes.map((index) => `ifnull(${columnOf(index)}, '')`);
    const text = keys.join(` || '${KEY_SEPARATOR}' || `) || `''`;
    return this.statements.of(`SELECT rowid, ${text} FROM "${name}" WHERE id = ? AND revision = ?`);
  }

  private run(sql: string, values: unknown[]): Outcome {
    try {
      return this.statements.of(sql).run(values).changes === 1;
    } catch (error) {
      const index = /^UNIQUE constraint failed: .*\.(?:key_)?(\w+)$/.exec(messageOf(error))?.[1];
      if (index) return index;
      throw error;
    }
  }
}

/** The row's own columns, and those of the indexes in which its key is not the `present` one. */
function columnsOf(row: RowWrite, present: string[]): [string[], unknown[]] {
  const columns = ['revision', 'body'];
  const values: unknown[] = [row.revision, row.body];
  const keys = row.keys.split(KEY_SEPARATOR);
  row.table.indexes.forEach((index, i) => {
    if (keys[i] === (present[i] ?? '')) return;
    columns.push(columnOf(index));
    values.push(keys[i] || null);
  });
  return [columns, values];
}
