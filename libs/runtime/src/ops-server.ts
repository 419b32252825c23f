import { once } from 'node:events';
import { createServer } from 'node:http';
import { collectDefaultMetrics } from 'prom-client';
import { listenFailure, type ListenAddress } from './listen-address.js';
import { registry } from './metrics.js';
import type { Runtime } from './runtime.js';

type Reply = [status: number, contentType: string, body: string];

const json = (status: number, body: object): Reply => [
  status,
  'application/json',
  JSON.stringify(body),
];

async function answer(path: string | undefined, { health }: Runtime): Promise<Reply> {
  switch (path) {
    case '/healthz':
      return json(200, { alive: true });
    case '/readyz': {
      const readiness = await health.readiness();
      return json(readiness.ready ? 200 : 503, readiness);
    }
    case '/metrics':
      return [200, registry.contentType, await registry.metrics()];
    default:
      return json(404, { message: 'This address serves /healthz, /readyz and /metrics.' });
  }
}

/** Probes and metrics on an address of their own, for apps that speak no HTTP otherwise. */
export async function serveOps(address: ListenAddress, runtime: Runtime): Promise<void> {
  collectDefaultMetrics({ register: registry });
  const server = createServer((request, response) => {
    answer(request.url?.split('?')[0], runtime).then(
      ([status, type, body]) => response.writeHead(status, { 'content-type': type }).end(body),
      (err: unknown) => {
        runtime.logger.error({ err }, 'an operations request failed');
        response.writeHead(500).end();
      },
    );
  });
  await once(server.listen(address), 'listening').catch((error: unknown) => {
    throw listenFailure(error, address, 'DOORWARD_OPS_LISTEN');
  });
  runtime.lifecycle.onClose(() => server.close().closeAllConnections());
}
