import { Module } from '@nestjs/common';
import { serviceApp } from '@doorward/service';

@Module({})
class SpxpProfileServiceModule {}

export const spxpProfileService = serviceApp({
  format: { owner: 'spxp-profile-service', migrations: [] },
  module: SpxpProfileServiceModule,
});
