import { applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOperation } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { ErrorMapper } from './problem.js';

/** How a route departs from the defaults: an operator's token, JSON in, problem details out. */
export interface RoutePolicy {
  /** Needs no operator's token. */
  open?: true;
  /** Takes a form, in place of JSON. */
  form?: true;
  /** Its protocol's way of stating an error. */
  errors?: ErrorMapper;
}

/** Marks a route as open to anyone who can reach the gateway. */
export function Open(summary: string, policy: Omit<RoutePolicy, 'open'> = {}): MethodDecorator {
  return applyDecorators(
    RouteConfig({ ...policy, open: true }),
    ApiOperation({ summary, security: [] }),
  );
}

export function policyOf(request: FastifyRequest): RoutePolicy {
  return request.routeOptions.config as RoutePolicy;
}
