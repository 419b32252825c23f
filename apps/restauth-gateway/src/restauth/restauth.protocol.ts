import { HttpException, NotFoundException, UnsupportedMediaTypeException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { RestAuth } from '@doorward/contracts';
import { parseJson } from '../http/json-body.js';
import { mediaTypeOf } from '../http/media-type.js';
import type { Failure } from '../http/problem.js';
import type { Protocol } from '../http/protocol.js';
import { FORM_TYPE, JSON_FORMAT, JSON_TYPE, formatFor, parseFormDictionary } from './formats.js';
import { serviceLoginOf } from './service-login.js';

const METHODS = ['GET', 'POST', 'PUT', 'DELETE'] as const;
const RESOURCE_TYPES = ['user', 'group', 'property'];

const hasBody = ({ method }: FastifyRequest): boolean => method === 'POST' || method === 'PUT';
const pathOf = ({ url }: FastifyRequest): string => url.replace(/\?.*/s, '');

/** Where the service did not say what is missing, it is the first thing that the path names. */
function resourceTypeOf({ code }: Failure, request: FastifyRequest): string {
  if (RESOURCE_TYPES.includes(code)) return code;
  return /^(\/test)?\/groups/.test(request.url) ? 'group' : 'user';
}

function asWrongMethod(failure: Failure, reply: FastifyReply): Failure {
  const { request, server } = reply;
  const url = pathOf(request);
  const allowed = METHODS.filter((method) => server.findRoute({ method, url }));
  if (!request.is404 || allowed.length === 0) return failure;
  reply.header('allow', allowed.join(', '));
  return { ...failure, status: 405, message: `This path takes ${allowed.join(', ')}.` };
}

export const RESTAUTH: Protocol = {
  paths: /^\/(users|groups|test)(\/|$)/,

  admit(request) {
    // The router would take an empty name for none, and answer with the list. To PAM that is a yes.
    if (request.url.includes('//') && pathOf(request).includes('//')) throw new NotFoundException();
    if (!hasBody(request) || request.is404) return;
    if (request.headers['content-length'] === undefined) {
      throw new HttpException('A POST or PUT needs a Content-Length.', 411);
    }
    if (![JSON_TYPE, FORM_TYPE].includes(mediaTypeOf(request))) {
      throw new UnsupportedMediaTypeException(`Content-Type must be ${JSON_TYPE} or ${FORM_TYPE}.`);
    }
  },

  parse(body, mediaType, settings, request) {
    if (!hasBody(request)) return undefined;
    if (mediaType === JSON_TYPE) return parseJson(body, settings.maxJsonDepth);
    // A property may have any name.
    const isOfProperties = request.routeOptions.url?.includes('/props');
    return parseFormDictionary(body, isOfProperties ? [] : ['users', 'groups']);
  },

  empty: (mediaType) => (mediaType === FORM_TYPE ? {} : undefined),

  /** Whatever else is wrong with a request, a stranger gets 401. */
  async reconsider(failure, reply, provider) {
    const { request } = reply;
    await provider.call(RestAuth.authenticate, { login: serviceLoginOf(request) }, request.id);
    return asWrongMethod(failure, reply);
  },

  sendError(failure, reply) {
    const { status, message } = failure;
    // Fastify's own headers go out in lower case, and the PHP client compares them as they come.
    if (status === 401)
      reply.raw.setHeader('WWW-Authenticate', 'Basic realm="RestAuth", charset="UTF-8"');
    if (status === 404)
      reply.raw.setHeader('Resource-Type', resourceTypeOf(failure, reply.request));
    const format = formatFor(reply.request) ?? JSON_FORMAT;
    void reply
      .status(status)
      .type(format.type)
      .send(Buffer.from(format.string(message)));
  },
};
