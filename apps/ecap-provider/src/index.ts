import { BusEvents } from '@doorward/bus';
import { connectBus, serveOnBus } from '@doorward/bus/server';
import { required, runtimeModule, type App } from '@doorward/runtime';
import { Keyring } from '@doorward/secrets';
import { openStore, type Format } from '@doorward/store';
import { connectTtlStore } from '@doorward/ttl';
import { EcapProviderModule } from './ecap-provider.module.js';

const NAME = 'ecap-provider';
const FORMAT: Format = { owner: NAME, migrations: [] };

export const ecapProvider: App<void> = {
  demands: [['natsUrl'], ['redisUrl'], ['mongoUrl', 'dataDir'], ['secret'], ['rootKey']],

  async start(runtime) {
    const { ecapInstance } = runtime.settings;
    const keyring = new Keyring(required(runtime.settings, 'secret'));
    const store = await openStore(FORMAT, keyring.fingerprint, runtime);
    const ttl = await connectTtlStore(NAME, runtime);
    const bus = await connectBus(NAME, runtime);
    const events = new BusEvents(bus, ecapInstance);

    const imports = [runtimeModule(runtime, [keyring, store, ttl, bus, events])];
    await serveOnBus({ module: EcapProviderModule, imports }, ecapInstance, bus, runtime);
  },
};
