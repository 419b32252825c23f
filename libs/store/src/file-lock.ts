import Database from 'libsql';
import { codeOf } from '@doorward/errors';

/**
 * Takes a lock that the operating system frees when the process ends, however it ends. Node has
 * no file locks of its own; SQLite has. Returns its release, or undefined if another holds it.
 */
export function lockFile(path: string): (() => void) | undefined {
  const database = new Database(path);
  try {
    database.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    return () => void database.close();
  } catch (error) {
    database.close();
    if (codeOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
}
