import { Cap, Ecap, RestAuth } from '@doorward/contracts';
import { serviceApp } from '@doorward/service';
import { EcapProviderModule } from './ecap-provider.module.js';
import { MIGRATIONS } from './migrations.js';

export const ecapProvider = serviceApp({
  format: { owner: 'ecap-provider', migrations: MIGRATIONS },
  module: EcapProviderModule,
  doors: {
    ecap: [
      Ecap.validateToken,
      Ecap.validatePassword,
      Ecap.validateCertificate,
      Cap.authenticateBasic,
      Cap.authenticateCertificate,
    ],
    restauth: [RestAuth.verifyPassword],
  },
  demands: [['rootKey']],
  instanceOf: (settings) => settings.ecapInstance,
});
