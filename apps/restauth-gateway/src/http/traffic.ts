import type { ServerResponse } from 'node:http';
import type { Server, Socket } from 'node:net';

/** How long a shutdown waits for a client that is slow to send or to read. */
const DRAIN_MS = 15_000;

/** A server's open connections, and the requests in flight on them. */
export class Traffic {
  /** As accepted: one that has not finished its TLS handshake also holds up a shutdown. */
  private readonly connections = new Set<Socket>();
  private readonly responses = new Map<Socket, Set<ServerResponse>>();
  private count = 0;
  private draining = false;

  constructor(server: Server) {
    server.on('connection', (socket) => {
      this.connections.add(socket);
      socket.once('close', () => this.connections.delete(socket));
      this.hangUpIfDrained();
    });
  }

  get inFlight(): number {
    return this.count;
  }

  /** Counts a request until it is answered or its client has gone. */
  track(socket: Socket, response: ServerResponse): void {
    if (socket.destroyed) return;
    const open = this.responsesOn(socket).add(response);
    this.count++;
    response.once('close', () => this.release(open, response));
  }

  /** Lets the requests in flight finish, and then ends every connection. */
  drain(): void {
    this.draining = true;
    for (const open of this.responses.values()) {
      const last = [...open].at(-1);
      if (last && !last.headersSent) last.setHeader('connection', 'close');
    }
    setTimeout(() => this.hangUp(), DRAIN_MS).unref();
    this.hangUpIfDrained();
  }

  private responsesOn(socket: Socket): Set<ServerResponse> {
    const known = this.responses.get(socket);
    if (known) return known;
    const open = new Set<ServerResponse>();
    this.responses.set(socket, open);
    // A pipelined response that never got its turn on the socket emits no `close` of its own.
    socket.once('close', () => {
      this.responses.delete(socket);
      for (const response of open) this.release(open, response);
    });
    return open;
  }

  private release(open: Set<ServerResponse>, response: ServerResponse): void {
    if (open.delete(response)) this.count--;
    this.hangUpIfDrained();
  }

  private hangUpIfDrained(): void {
    if (this.draining && this.count === 0) this.hangUp();
  }

  private hangUp(): void {
    for (const socket of this.connections) socket.destroy();
  }
}
