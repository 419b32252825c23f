import { SpxpOwner } from '@doorward/contracts';
import { serviceApp } from '@doorward/service';
import { SpxpProfileServiceModule } from './spxp-profile-service.module.js';

export const spxpProfileService = serviceApp({
  format: { owner: 'spxp-profile-service', migrations: [] },
  module: SpxpProfileServiceModule,
  doors: { spxp: [SpxpOwner.registerDevice, SpxpOwner.issueAccessToken] },
});
