import type { FastifyRequest } from 'fastify';
import { ADMIN } from './admin/admin.protocol.js';
import { HOOK_PROTOCOLS } from './hooks/protocols.js';
import type { Protocol } from './http/protocol.js';
import { LICENCE_PROTOCOLS } from './licences/index.js';
import { OAUTH } from './operators/oauth.protocol.js';
import { RESTAUTH } from './restauth/restauth.protocol.js';
import { SPXP_PROTOCOLS } from './spxp/index.js';

/** The first whose paths match counts. */
const PROTOCOLS = [RESTAUTH, OAUTH, ...LICENCE_PROTOCOLS, ...SPXP_PROTOCOLS, ...HOOK_PROTOCOLS];

const protocolAt = (path: string): Protocol =>
  PROTOCOLS.find(({ paths }) => paths.test(path)) ?? ADMIN;

const byRoute = new Map<string, Protocol>();

export function protocolOf({ routeOptions: { url: route }, url }: FastifyRequest): Protocol {
  if (route === undefined) return protocolAt(url.replace(/\?.*/s, ''));
  let protocol = byRoute.get(route);
  if (!protocol) byRoute.set(route, (protocol = protocolAt(route)));
  return protocol;
}
