import type { FastifyRequest } from 'fastify';
import { canonicalAddress } from '@doorward/input';

/** The client's address, read from `X-Forwarded-For` only as far as trusted proxies wrote it. */
export function clientAddressOf({ ip, socket }: FastifyRequest): string {
  return canonicalAddress(ip) ?? canonicalAddress(socket.remoteAddress ?? '') ?? 'unknown';
}
