import type { EcapClient } from '@doorward/ecap-client';
import { findLocalInstance } from '../local-instance.js';

export interface ConsumerOptions {
  nats?: string;
  instance?: string;
  json?: true;
}

/** Connects as a Kaa service would, runs `use`, and disconnects. */
export async function asConsumer(
  options: ConsumerOptions & { watching?: true },
  use: (client: EcapClient) => Promise<void>,
): Promise<void> {
  const { settings, folder, running } = findLocalInstance({
    DOORWARD_NATS_URL: options.nats,
    DOORWARD_ECAP_INSTANCE: options.instance,
  });
  const url = settings.natsUrl ?? folder.read('consumer-nats-url');
  if (!url) {
    throw new Error(
      'There is no NATS address: run this where Doorward was started, or give --nats or DOORWARD_NATS_URL.',
    );
  }
  const isNamed = options.instance ?? process.env.DOORWARD_ECAP_INSTANCE;
  const instance = isNamed || !running ? settings.ecapInstance : running.ecapInstance;
  // A single request's error says it all. A watcher needs to know when it may miss events.
  const say = (_: object, message: string): void =>
    void (options.watching && console.error(message));

  const { EcapClient } = await import('@doorward/ecap-client');
  const client = await EcapClient.connect({ url, instance, logger: { info: say, warn: say } });
  try {
    await use(client);
  } finally {
    await client.close();
  }
}
