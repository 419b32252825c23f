import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { HttpException } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { requestsInFlight, tooManyInFlight, type Runtime } from '@doorward/runtime';
import { protocolOf } from '../protocols.js';
import type { KeyPair } from '../tls/tls.js';
import { meterRequests } from './http-metrics.js';
import { failureOf } from './problem.js';
import { readBody } from './read-body.js';
import { Traffic } from './traffic.js';

const CORRELATION_HEADER = 'x-correlation-id';

function correlationIdOf({ headers }: IncomingMessage): string {
  const given = headers[CORRELATION_HEADER];
  return typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

function admitRequests(fastify: FastifyInstance, { settings, logger }: Runtime): void {
  const { maxInFlight } = settings;
  const traffic = new Traffic(fastify.server);
  requestsInFlight.from({ app: 'restauth-gateway' }, () => traffic.inFlight);
  fastify.addHook('preClose', (done) => {
    traffic.drain();
    done();
  });
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header(CORRELATION_HEADER, request.id);
    reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    traffic.track(request.socket, reply.raw);
    try {
      protocolOf(request).admit?.(request, reply);
    } catch (error) {
      return done(error as Error);
    }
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
    // RestAuth's paths end in a slash, and hold names. Node bounds the URL as a whole.
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 16_384 },
    trustProxy: settings.trustedProxies.length > 0 && [...settings.trustedProxies],
    genReqId: correlationIdOf,
    requestTimeout: 30_000,
    // A request that arrives during shutdown is still answered, and its connection then closed.
    return503OnClosing: false,
    frameworkErrors: (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
      const malformed = new HttpException(
        'The URL is malformed or too long.',
        error.statusCode ?? 400,
      );
      protocolOf(request).sendError(failureOf(malformed), reply);
    },
  };
  const adapter = new FastifyAdapter(keyPair ? { ...options, https: keyPair } : options);
  const fastify = adapter.getInstance<FastifyInstance>();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (request: FastifyRequest, payload: IncomingMessage) =>
    readBody(request, payload, settings),
  );
  admitRequests(fastify, runtime);
  meterRequests(fastify);
  return adapter;
}
