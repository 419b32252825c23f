import type { DynamicModule } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { MicroserviceOptions } from '@nestjs/microservices';
import { Refusal } from '@doorward/errors';
import { nestLogger, type Runtime } from '@doorward/runtime';
import type { BusConnection } from '../connection.js';
import { AvroNatsServer } from './avro-nats-server.js';

/** Runs a Nest module's message controllers as one replica of `instance`. */
export async function serveOnBus(
  module: DynamicModule,
  instance: string,
  bus: BusConnection,
  runtime: Runtime,
): Promise<void> {
  const app = await NestFactory.createMicroservice<MicroserviceOptions>(module, {
    strategy: new AvroNatsServer(bus, instance, runtime),
    logger: nestLogger(runtime.logger),
    abortOnError: false,
  });
  // The transport gets a refusal as the handler's return value, with no RxJS stream around it.
  app.useGlobalFilters({ catch: (thrown: unknown) => Refusal.from(thrown) });
  runtime.lifecycle.onClose(() => app.close());
  await app.listen();
}
