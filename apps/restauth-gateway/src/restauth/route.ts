import { HttpCode, applyDecorators } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CheckedByService } from '../http/route-policy.js';

const MEANINGS = {
  200: 'Found',
  201: 'Created; the body and `Location` hold its URL',
  204: 'Yes, or done',
};

/** Marks a RestAuth route, whose service login the directory checks, and describes it for OpenAPI. */
export function Route(status: keyof typeof MEANINGS, summary: string): MethodDecorator {
  return applyDecorators(
    HttpCode(status),
    CheckedByService('service', summary),
    ApiResponse({ status, description: MEANINGS[status] }),
    ApiResponse({
      status: 'default',
      description: 'A refusal, with its reason as a wrapped string',
    }),
  );
}

export const isDryRun = ({ request }: FastifyReply): boolean =>
  !!request.routeOptions.url?.startsWith('/test/');
