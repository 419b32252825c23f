import type Database from 'libsql';
import { openOwnerOnly } from '../file-lock.js';

/** How long SQLite itself waits for a lock. WriteQueue does the real waiting. */
export const BUSY_MS = 10;

export const columnOf = (index: string): string => `key_${index}`;

export function connect(path: string): Database.Database {
  const database = openOwnerOnly(path);
  // Another process locks the file for a moment when it opens or closes it.
  database.exec('PRAGMA busy_timeout = 1000; PRAGMA journal_mode = WAL');
  database.exec(`PRAGMA busy_timeout = ${BUSY_MS}`);
  database.exec('PRAGMA synchronous = FULL; PRAGMA fullfsync = ON');
  database.exec('PRAGMA cache_size = -8192');
  return database;
}
