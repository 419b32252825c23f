import { Controller, Get } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import { Open } from '../http/route-policy.js';

/** Monitors of a RestAuth server ask for its front page, without a login. */
@ApiTags('Description')
@Controller()
export class IndexController {
  @Get()
  @Open('What this server is')
  @ApiResponse({ status: 200, description: 'Its name, and where its routes are described' })
  get(): object {
    return { name: 'Doorward', openapi: 'openapi.json' };
  }
}
