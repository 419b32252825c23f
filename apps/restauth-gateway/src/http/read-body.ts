import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import getRawBody from 'raw-body';
import { Refusal } from '@doorward/errors';
import { variableOf, type Settings } from '@doorward/runtime';
import { protocolOf } from '../protocols.js';
import { mediaTypeOf } from './media-type.js';
import { policyOf } from './route-policy.js';

/** A request's body as its route wants it: within its limit and parsed, or as a stream. */
export async function readBody(
  request: FastifyRequest,
  payload: Readable,
  settings: Settings,
): Promise<unknown> {
  const { stream, bodyLimit = 'maxBodyBytes' } = policyOf(request);
  if (stream) return payload;
  const limit = settings[bodyLimit];
  const length = request.headers['content-length'];
  const body = await getRawBody(payload, { limit, length }).catch((error: { status?: number }) => {
    const problem = `The body may have ${limit} bytes at most (${variableOf(bodyLimit)}).`;
    throw error.status === 413
      ? new Refusal('too-large', problem)
      : new Refusal('invalid', 'The body broke off.');
  });
  if (request.is404) return undefined;
  const [protocol, mediaType] = [protocolOf(request), mediaTypeOf(request)];
  if (body.length === 0) return protocol.empty?.(mediaType);
  return protocol.parse(body, mediaType, settings, request);
}
