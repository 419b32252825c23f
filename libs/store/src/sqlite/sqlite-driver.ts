import type Database from 'libsql';
import { StartError, messageOf } from '@doorward/errors';
import { WRITABLE_MS, storeUnavailable, type Driver, type Layout, type Table } from '../driver.js';
import { isBusy } from '../file-lock.js';
import { connect } from './connection.js';
import { SqliteTable, type Writing } from './sqlite-table.js';
import { Statements } from './statements.js';
import { Thread } from './thread.js';
import { WriteQueue } from './write-queue.js';

/** After a write has failed, a single page may still fit where no entity does. */
const RECOVERY_PROBE_BYTES = 256 * 1024;

/** The embedded store: a table for each collection, with a column for each index. */
export class SqliteDriver implements Driver {
  /** For short reads. Other threads make the long ones, and write. */
  readonly database: Database.Database;
  private readonly reader: Thread<'reader'>;
  private readonly queue: WriteQueue;
  private readonly write: Writing;
  private probed = { at: -Infinity, failures: 0 };
  private closing: Promise<void> | undefined;

  constructor(path: string, timeoutMs: number) {
    try {
      this.database = connect(path);
    } catch (error) {
      if (isBusy(error)) throw storeUnavailable(error);
      throw new StartError(`${path} cannot be opened: ${messageOf(error)}.`);
    }
    this.reader = new Thread('reader', path);
    this.queue = WriteQueue.open(path);
    this.write = (write, deadline = Infinity) => this.queue.add(write, deadline, timeoutMs);
  }

  async table(table: Layout): Promise<Table> {
    await this.write({ kind: 'declare', table });
    return new SqliteTable(new Statements(this.database), this.reader, this.write, table);
  }

  async assertWritable(): Promise<void> {
    const { failures } = this.queue;
    const hasFailed = failures > this.probed.failures;
    if (!hasFailed && performance.now() - this.probed.at < WRITABLE_MS) return;
    await this.write({ kind: 'probe', bytes: hasFailed ? RECOVERY_PROBE_BYTES : 8 });
    this.probed = { at: performance.now(), failures };
  }

  close(): Promise<void> {
    return (this.closing ??= this.reader
      .close()
      .finally(() => this.queue.close())
      .finally(() => this.database.close()));
  }
}
