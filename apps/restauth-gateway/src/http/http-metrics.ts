import type { FastifyInstance, FastifyRequest } from 'fastify';
import { requestMetrics, type RequestMeter } from '@doorward/runtime';

const PROTOCOLS: Array<[name: string, routes: RegExp]> = [
  ['admin', /^\/(admin\/|root\/token)/],
  ['restauth', /^\/(users|groups|test)\b/],
  ['key-service', /^\/(client|root)\//],
  ['master-keys', /\/masterkey\//],
  ['spxp', /^\/(\.well-known\/)?spxp\//],
];

const { meterOf: meters } = requestMetrics<'protocol' | 'method' | 'route'>('http');

/** Labels come from the routes' patterns, never from a URL, so clients cannot add series. */
export function meterRequests(fastify: FastifyInstance): void {
  const unrouted = meters({ protocol: 'other', method: 'any', route: 'none' });
  const known = new Map<string, Record<string, RequestMeter>>();

  const meterOf = ({ method, routeOptions: { url: route } }: FastifyRequest): RequestMeter => {
    if (route === undefined) return unrouted;
    let byMethod = known.get(route);
    if (!byMethod) known.set(route, (byMethod = {}));
    return (byMethod[method] ??= meters({
      protocol: PROTOCOLS.find(([, routes]) => routes.test(route))?.[0] ?? 'other',
      method,
      route,
    }));
  };
  fastify.addHook('onResponse', (request, reply, done) => {
    meterOf(request)(reply.statusCode, reply.elapsedTime);
    done();
  });
}
