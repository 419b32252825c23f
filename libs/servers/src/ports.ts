import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';

/** Listens for a moment, and gives the port. Rejects as `listen` does if it cannot be had. */
export async function probePort(address: { host: string; port: number }): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(address);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export function freePort(): Promise<number> {
  return probePort({ host: '127.0.0.1', port: 0 });
}
