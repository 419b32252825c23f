import type { FastifyRequest } from 'fastify';
import type { ServiceLogin } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { clientAddressOf } from '../http/client-address.js';

/** RFC 7617. The name ends at the first colon, so the password may hold more. */
export function serviceLoginOf(request: FastifyRequest): ServiceLogin {
  const encoded = /^basic +([\w+/-]+=*)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
  const pair = Buffer.from(encoded, 'base64').toString();
  const at = pair.indexOf(':');
  if (at < 0)
    throw new Refusal('unauthenticated', "Send a service's name and password, as HTTP Basic.");
  return {
    name: pair.slice(0, at),
    password: pair.slice(at + 1),
    address: clientAddressOf(request),
  };
}
