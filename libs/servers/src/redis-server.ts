import type { Executable } from './executable.js';
import type { ServerCommand } from './server-process.js';

/** A loopback server that saves nothing: all that Doorward keeps in Redis may be lost. */
export function redisConfig({ port, password }: { port: number; password: string }): string {
  return `bind 127.0.0.1
port ${port}
requirepass ${password}
save ""
appendonly no
dbfilename doorward-never-saved.rdb
`;
}

export function redisServer(executable: Executable, configFile: string): ServerCommand {
  return { executable, args: [configFile], ready: /Ready to accept connections/ };
}
