import type { FastifyRequest } from 'fastify';
import { parseJsonBody } from '../../http/json-body.js';
import type { Protocol } from '../../http/protocol.js';

/** The refusals that Sunbird has a name for. Each is a 400. */
const NAMES = new Map([
  ['already-exists', 'KEY_EXISTS'],
  ['no-key', 'KEY_NOT_EXISTS'],
  ['invalid-key', 'INVALID_KEY'],
  ['missing', 'MANDATORY_PARAMETER_MISSING'],
  ['unknown-org', 'INVALID_ORG_DATA'],
  ['mismatch', 'PARAMETER_MISMATCH'],
]);

const OTHER_NAMES = new Map([
  [401, 'UNAUTHORIZED_USER'],
  [403, 'FORBIDDEN'],
  [404, 'RESOURCE_NOT_FOUND'],
  [413, 'REQUEST_TOO_LARGE'],
  [503, 'SERVICE_UNAVAILABLE'],
]);

export interface Enveloped<Result> {
  id: string;
  ver: 'v1';
  ts: string;
  params: {
    resmsgid: null;
    msgid: string;
    err: string | null;
    status: string;
    errmsg: string | null;
  };
  responseCode: 'OK' | 'CLIENT_ERROR' | 'SERVER_ERROR';
  result: Result;
}

/** Such as `2019-01-29 09:17:31:909+0000`. */
function timeStamp(): string {
  const iso = new Date().toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, 19)}:${iso.slice(20, 23)}+0000`;
}

/** The sender's own `params.msgid`, or else the correlation ID. */
function messageIdOf({ body, id }: FastifyRequest): string {
  const given = (body as { params?: { msgid?: unknown } } | null | undefined)?.params?.msgid;
  return typeof given === 'string' && given !== '' && given.length <= 128 ? given : id;
}

export function enveloped<Result>(request: FastifyRequest, result: Result): Enveloped<Result> {
  const route = request.routeOptions.url ?? 'unknown';
  const msgid = messageIdOf(request);
  return {
    id: `api.masterkey.${route.slice(route.lastIndexOf('/') + 1)}`,
    ver: 'v1',
    ts: timeStamp(),
    params: { resmsgid: null, msgid, err: null, status: 'success', errmsg: null },
    responseCode: 'OK',
    result,
  };
}

export const SUNBIRD: Protocol = {
  paths: /^\/v1\/(auth\/)?masterkey(\/|$)/,
  parse: parseJsonBody,

  sendError({ status, code, message }, reply) {
    const isOurs = status >= 500;
    const named = NAMES.get(code);
    const err =
      named ?? OTHER_NAMES.get(status) ?? (isOurs ? 'SERVER_ERROR' : 'INVALID_REQUESTED_DATA');
    const envelope = enveloped(reply.request, {});
    if (status === 401) reply.header('www-authenticate', 'Bearer realm="doorward"');
    void reply.status(named ? 400 : status).send({
      ...envelope,
      params: { ...envelope.params, err, status: err, errmsg: message },
      responseCode: isOurs ? 'SERVER_ERROR' : 'CLIENT_ERROR',
    });
  },
};
