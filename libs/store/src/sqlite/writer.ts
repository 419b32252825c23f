import type Database from 'libsql';
import { FileLock } from '../file-lock.js';
import { BUSY_MS, connect } from './connection.js';
import { Writes, type Outcome, type Write } from './writes.js';

/** A batch then fits the cache, and a page that is written again and again is copied once. */
export const WRITER_PRAGMAS = 'PRAGMA cache_size = -24576; PRAGMA wal_autocheckpoint = 16384';

/**
 * SQLite checkpoints after a commit, when it has given up its own lock. Before 3.51.3, a write by
 * another process at that moment can corrupt the file. So `lock` is held around both.
 */
export class Writer {
  private readonly database: Database.Database;
  private readonly lock: FileLock;
  private readonly writes: Writes;

  constructor(path: string) {
    this.database = connect(path);
    this.database.exec(WRITER_PRAGMAS);
    this.lock = new FileLock(`${path}-lock`, BUSY_MS);
    this.writes = new Writes(this.database);
  }

  /** One transaction. After a failure, none of the writes has been made. */
  run(writes: Write[]): Outcome[] {
    this.lock.acquire();
    try {
      this.database.exec('BEGIN IMMEDIATE');
      const outcomes = writes.map((write) => this.writes.apply(write));
      this.database.exec('COMMIT');
      return outcomes;
    } catch (error) {
      this.rollBack();
      throw error;
    } finally {
      this.lock.release();
    }
  }

  close(): void {
    try {
      this.lock.acquire();
      // Leaves the data in the one file, for whoever copies it.
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } finally {
      this.database.close();
      this.lock.close();
    }
  }

  private rollBack(): void {
    try {
      this.database.exec('ROLLBACK');
    } catch {
      // It had not begun, or SQLite has rolled back by itself, as after a full disk.
    }
  }
}
