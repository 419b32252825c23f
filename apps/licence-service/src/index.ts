import { Module } from '@nestjs/common';
import { serviceApp } from '@doorward/service';

@Module({})
class LicenceServiceModule {}

export const licenceService = serviceApp({
  format: { owner: 'licence-service', migrations: [] },
  module: LicenceServiceModule,
});
