import { Controller, Get, Res } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Health, type Readiness } from '@doorward/runtime';
import { Open } from '../http/route-policy.js';

@ApiTags('Health')
@Controller()
export class HealthController {
  constructor(private readonly health: Health) {}

  @Get('healthz')
  @Open('Whether the process is alive')
  @ApiResponse({ status: 200, description: 'Alive' })
  alive(): { alive: true } {
    return { alive: true };
  }

  @Get('readyz')
  @Open('Whether every app in this process can answer')
  @ApiResponse({ status: 200, description: 'Ready' })
  @ApiResponse({ status: 503, description: 'Starting, stopping, or a dependency is down' })
  async ready(@Res({ passthrough: true }) reply: FastifyReply): Promise<Readiness> {
    const readiness = await this.health.readiness();
    reply.status(readiness.ready ? 200 : 503);
    return readiness;
  }
}
