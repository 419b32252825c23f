import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export interface Executable {
  path: string;
  /** Folders with shared libraries that the system lacks. */
  libraries?: string[];
}

/** Debian puts servers in sbin, which is not on an ordinary user's PATH. */
function searchPath(): string[] {
  return [...(process.env.PATH ?? '').split(delimiter), '/usr/local/sbin', '/usr/sbin'].filter(
    Boolean,
  );
}

export function findExecutable(name: string, folders = searchPath()): string | undefined {
  return folders
    .map((folder) => join(folder, name))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return statSync(path).isFile();
      } catch {
        return false;
      }
    });
}
