import { isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';

/** The client's address, read from `X-Forwarded-For` only as far as trusted proxies wrote it. */
export function clientAddressOf({ ip, socket }: FastifyRequest): string {
  const address = isIP(ip) ? ip : (socket.remoteAddress ?? 'unknown');
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}
