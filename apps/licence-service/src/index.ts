import { serviceApp } from '@doorward/service';
import { LicenceServiceModule } from './licence-service.module.js';

export const licenceService = serviceApp({
  format: { owner: 'licence-service', migrations: [] },
  module: LicenceServiceModule,
});
