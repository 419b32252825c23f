import { serviceApp } from '@doorward/service';
import { EcapProviderModule } from './ecap-provider.module.js';

export const ecapProvider = serviceApp({
  format: { owner: 'ecap-provider', migrations: [] },
  module: EcapProviderModule,
  demands: [['rootKey']],
  instanceOf: (settings) => settings.ecapInstance,
});
