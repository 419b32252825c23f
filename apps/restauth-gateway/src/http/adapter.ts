import { randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener } from 'node:http';
import { HttpException } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Runtime } from '@doorward/runtime';
import { withholdUnidentifiedAnswers } from '../operators/operator.guard.js';
import { addEntityTags } from '../operators/retry-headers.js';
import { protocolOf } from '../protocols.js';
import type { KeyPair } from '../tls/key-pair.js';
import { meterRequests, meterTraffic } from './http-metrics.js';
import { traceRequests } from './http-traces.js';
import { failureOf } from './problem.js';
import { readBody } from './read-body.js';
import { createServer } from './server.js';
import { admitRequests } from './traffic/admission.js';
import { Traffic } from './traffic/traffic.js';

const CORRELATION_HEADER = 'x-correlation-id';

function correlationIdOf({ headers }: IncomingMessage): string {
  const given = headers[CORRELATION_HEADER];
  return typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

function addHooks(fastify: FastifyInstance, traffic: Traffic, { logger }: Runtime): void {
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header(CORRELATION_HEADER, request.id);
    reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    done();
  });
  addEntityTags(fastify);
  withholdUnidentifiedAnswers(fastify);
  admitRequests(fastify, traffic);
  fastify.addHook('onRequest', (request, reply, done) => {
    try {
      protocolOf(request).admit?.(request, reply);
    } catch (error) {
      return done(error as Error);
    }
    done();
  });
  if (!logger.isLevelEnabled('debug')) return;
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
  const traffic = new Traffic(settings);
  const adapter = new FastifyAdapter({
    serverFactory: (route: RequestListener) => createServer(settings, keyPair, traffic, route),
    // RestAuth's paths end in a slash, and hold names. Node bounds the URL as a whole.
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 16_384 },
    genReqId: correlationIdOf,
    // There is no Nest middleware, and its runner would still parse each URL again.
    skipMiddie: true,
    // A request that arrives during shutdown is still answered, and its connection then closed.
    return503OnClosing: false,
    frameworkErrors: (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
      const malformed = new HttpException(
        'The URL is malformed or too long.',
        error.statusCode ?? 400,
      );
      protocolOf(request).sendError(failureOf(malformed), reply);
    },
  });
  const fastify = adapter.getInstance<FastifyInstance>();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (request: FastifyRequest, payload: IncomingMessage) =>
    readBody(request, payload, settings),
  );
  if (runtime.tracerOf) traceRequests(fastify, runtime.tracerOf('restauth-gateway'));
  addHooks(fastify, traffic, runtime);
  meterTraffic(traffic.budgets);
  meterRequests(fastify);
  return adapter;
}
