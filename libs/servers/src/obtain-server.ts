import { accessSync, constants, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { StartError, messageOf } from '@doorward/errors';
import { unpackDebianPackages } from './debian-packages.js';
import { findExecutable, type Executable } from './executable.js';

const SERVERS = {
  'nats-server': { packages: ['nats-server'], brew: 'nats-server', url: 'DOORWARD_NATS_URL' },
  'redis-server': {
    packages: ['redis-server', 'redis-tools'],
    brew: 'redis',
    url: 'DOORWARD_REDIS_URL',
  },
};

export interface ObtainOptions {
  cacheDir: string;
  say(message: string): void;
  signal?: AbortSignal;
  /** Where to look for programs, in place of PATH. */
  searchPath?: string[];
}

/** The user's cache folder, or `fallback` for a user without a home to write to. */
export function cacheFolder(fallback: string): string {
  try {
    const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'doorward');
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    return folder;
  } catch {
    return fallback;
  }
}

function unpackedIn(root: string, name: string): Executable | undefined {
  const path = findExecutable(name, [join(root, 'usr/bin'), join(root, 'usr/sbin')]);
  const libraries = [join(root, 'usr/lib'), join(root, 'lib')]
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((entry) => join(folder, entry)))
    .filter((folder) => folder.includes('-linux-'));
  return path === undefined ? undefined : { path, libraries };
}

/** The server on PATH; else Debian's package, unpacked into the cache; else what to install. */
export async function obtainServer(
  name: keyof typeof SERVERS,
  options: ObtainOptions,
): Promise<Executable> {
  const path = findExecutable(name, options.searchPath);
  if (path) return { path };
  const { packages, brew, url } = SERVERS[name];
  const root = join(options.cacheDir, name);
  let why = '';
  const aptGet = findExecutable('apt-get', options.searchPath);
  if (aptGet && !existsSync(root)) {
    options.say(`Fetching ${name} into ${options.cacheDir}...`);
    await unpackDebianPackages(aptGet, packages, root, options.signal).catch((error: unknown) => {
      options.signal?.throwIfAborted();
      why = ` and could not be fetched (${messageOf(error).trim().split('\n').at(-1)})`;
    });
  }
  const unpacked = unpackedIn(root, name);
  if (unpacked) return unpacked;
  throw new StartError(
    `${name} is not on PATH${why}: install it (apt install ${name}, or brew install ${brew}), or set ${url}.`,
  );
}
