import type { AddressInfo } from 'node:net';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { connectBus } from '@doorward/bus/server';
import { listenFailure, nestLogger, publicUrlOf, runtimeModule } from '@doorward/runtime';
import type { App } from '@doorward/runtime';
import { EcapProvider } from './ecap-provider.js';
import { GatewayModule } from './gateway.module.js';
import { createAdapter } from './http/adapter.js';
import { OpenApiDocument } from './openapi/openapi-document.js';
import { prepareTls } from './tls/tls.js';

export interface StartedGateway {
  url: string;
  /** What a client must trust, unless the system's authorities do. */
  caFile?: string;
}

export const restauthGateway: App<StartedGateway> = {
  demands: [['natsUrl']],

  async start(runtime) {
    const { settings, logger, lifecycle } = runtime;
    const tls = await prepareTls(settings);
    const bus = await connectBus('restauth-gateway', runtime);
    const provider = new EcapProvider(bus, settings.ecapInstance, settings.requestTimeoutMs);

    const app = await NestFactory.create<NestFastifyApplication>(
      { module: GatewayModule, imports: [runtimeModule(runtime, [provider])] },
      createAdapter(runtime, tls?.keyPair),
      { logger: nestLogger(logger), bodyParser: false, abortOnError: false },
    );
    lifecycle.onClose(() => app.close());
    app.get(OpenApiDocument).describe(app);
    await app.init();
    await app.listen(settings.listen).catch((error: unknown) => {
      throw listenFailure(error, settings.listen, 'DOORWARD_LISTEN');
    });

    const server = app.getHttpServer();
    tls?.keepFresh(server, lifecycle);
    const { port } = server.address() as AddressInfo;
    return { url: publicUrlOf(settings, port), caFile: tls?.caFile };
  },
};
