import type Database from 'libsql';
import { openReadOnly } from './read-only.js';
import { Statements } from './statements.js';

export interface Query {
  sql: string;
  values: unknown[];
}

/** For reads that would hold up the event loop, above all where their pages come from the disk. */
export class Reader {
  private readonly database: Database.Database;
  private readonly statements: Statements;

  constructor(path: string) {
    this.database = openReadOnly(path);
    this.statements = new Statements(this.database);
  }

  /** The columns of each row. */
  run({ sql, values }: Query): unknown[] {
    return this.statements.of(sql).all(values);
  }

  close(): void {
    this.database.close();
  }
}
