import type Database from 'libsql';

/** A connection's statements, each prepared once. A query gives its rows as arrays. */
export class Statements {
  private readonly prepared = new Map<string, Database.Statement>();

  constructor(private readonly database: Database.Database) {}

  of(sql: string): Database.Statement {
    let statement = this.prepared.get(sql);
    if (!statement) {
      statement = this.database.prepare(sql);
      this.prepared.set(sql, sql.startsWith('SELECT') ? statement.raw() : statement);
    }
    return statement;
  }
}
