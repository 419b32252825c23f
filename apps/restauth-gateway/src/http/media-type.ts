import type { FastifyRequest } from 'fastify';

/** The request's `Content-Type`, in lower case and without parameters. */
export function mediaTypeOf({ headers }: FastifyRequest): string {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase() ?? '';
}
