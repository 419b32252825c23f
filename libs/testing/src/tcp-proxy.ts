import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { onCleanUp } from './clean-up.js';

/** Stands between a replica and a loopback server, to stop the replica at an exact point. */
export class TcpProxy {
  port = 0;
  private trap: { pattern: RegExp; sprung: () => void } | undefined;

  static async start(targetPort: number): Promise<TcpProxy> {
    const proxy = new TcpProxy();
    const sockets: Socket[] = [];
    const server = createServer((client) => {
      const target = connect(targetPort, '127.0.0.1');
      sockets.push(client, target);
      proxy.relay(client, target);
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    proxy.port = (server.address() as AddressInfo).port;
    onCleanUp(() => {
      server.close();
      for (const socket of sockets) socket.destroy();
    });
    return proxy;
  }

  /** Resolves when a client sends this. Neither it nor the rest of that connection gets through. */
  swallowFrom(pattern: RegExp): Promise<void> {
    return new Promise((sprung) => (this.trap = { pattern, sprung }));
  }

  private relay(client: Socket, target: Socket): void {
    let swallowing = false;
    client.on('data', (bytes) => {
      if (this.trap?.pattern.test(bytes.toString('latin1'))) {
        swallowing = true;
        this.trap.sprung();
        this.trap = undefined;
      }
      if (!swallowing) target.write(bytes);
    });
    target.pipe(client);
    for (const socket of [client, target]) {
      socket.setNoDelay().on('error', () => undefined);
      socket.on('close', () => [client, target].forEach((end) => end.destroy()));
    }
  }
}
