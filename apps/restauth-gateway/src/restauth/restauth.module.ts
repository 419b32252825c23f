import { Module } from '@nestjs/common';
import { Exchange } from './exchange.js';
import { RestAuthGroupsController } from './groups.controller.js';
import { IndexController } from './index.controller.js';
import { RestAuthPropertiesController } from './properties.controller.js';
import { RestAuthUsersController } from './users.controller.js';

@Module({
  controllers: [
    IndexController,
    RestAuthUsersController,
    RestAuthPropertiesController,
    RestAuthGroupsController,
  ],
  providers: [Exchange],
})
export class RestAuthModule {}
