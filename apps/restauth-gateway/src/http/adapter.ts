import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { HttpException, UnsupportedMediaTypeException } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { tooManyInFlight, type Runtime, type Settings } from '@doorward/runtime';
import type { KeyPair } from '../tls/tls.js';
import { parseForm } from './form-body.js';
import { parseJson } from './json-body.js';
import { failureOf, sendProblem } from './problem.js';
import { policyOf } from './route-policy.js';
import { Traffic } from './traffic.js';

const CORRELATION_HEADER = 'x-correlation-id';
const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data'];

function correlationIdOf({ headers }: IncomingMessage): string {
  const given = headers[CORRELATION_HEADER];
  return typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

function parseBody(request: FastifyRequest, body: Buffer, { maxJsonDepth }: Settings): unknown {
  if (body.length === 0 || request.is404) return undefined;
  const contentType = request.headers['content-type'] ?? '';
  const mediaType = contentType.split(';')[0]?.trim().toLowerCase() ?? '';
  if (policyOf(request).form) {
    if (FORM_TYPES.includes(mediaType)) return parseForm(body, contentType);
    throw new UnsupportedMediaTypeException(`Content-Type must be ${FORM_TYPES.join(' or ')}.`);
  }
  if (/^application\/(.+\+)?json$/.test(mediaType)) return parseJson(body, maxJsonDepth);
  throw new UnsupportedMediaTypeException('Content-Type must be application/json.');
}

function admitRequests(fastify: FastifyInstance, { settings, logger }: Runtime): void {
  const { maxInFlight } = settings;
  const traffic = new Traffic(fastify.server);
  fastify.addHook('preClose', (done) => {
    traffic.drain();
    done();
  });
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header(CORRELATION_HEADER, request.id);
    reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    traffic.track(request.socket, reply.raw);
    done(traffic.inFlight > maxInFlight ? tooManyInFlight(maxInFlight) : undefined);
  });
  fastify.addHook('onResponse', ({ id: correlationId, method, routeOptions }, reply, done) => {
    logger.debug(
      { correlationId, method, route: routeOptions.url, status: reply.statusCode },
      'answered',
    );
    done();
  });
}

/** Fastify, with the limits and parsers that every route gets. */
export function createAdapter(runtime: Runtime, keyPair: KeyPair | undefined): FastifyAdapter {
  const { settings } = runtime;
  const options = {
    bodyLimit: settings.maxBodyBytes,
    trustProxy: settings.trustedProxies.length > 0 && [...settings.trustedProxies],
    genReqId: correlationIdOf,
    requestTimeout: 30_000,
    // A request that arrives during shutdown is still answered, and its connection then closed.
    return503OnClosing: false,
    frameworkErrors: (error: FastifyError, _: FastifyRequest, reply: FastifyReply): void => {
      const malformed = new HttpException(
        'The URL is malformed or too long.',
        error.statusCode ?? 400,
      );
      sendProblem(failureOf(malformed), reply);
    },
  };
  const adapter = new FastifyAdapter(keyPair ? { ...options, https: keyPair } : options);
  const fastify = adapter.getInstance<FastifyInstance>();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (request, body: Buffer, done) => {
    let parsed: unknown;
    try {
      parsed = parseBody(request, body, settings);
    } catch (error) {
      return done(error as Error);
    }
    done(null, parsed);
  });
  admitRequests(fastify, runtime);
  return adapter;
}
