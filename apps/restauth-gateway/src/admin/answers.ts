import { HttpCode, applyDecorators } from '@nestjs/common';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { z } from 'zod';

const PROBLEM = {
  type: 'object',
  required: ['title', 'status', 'detail', 'code'],
  properties: {
    type: { type: 'string' },
    title: { type: 'string' },
    status: { type: 'integer' },
    detail: { type: 'string' },
    code: { type: 'string' },
    correlationId: { type: 'string' },
  },
};

/** Sets an admin route's status, and describes the route for OpenAPI. */
export function Answers(status: number, summary: string, body?: z.ZodType): MethodDecorator {
  return applyDecorators(
    HttpCode(status),
    ApiOperation({ summary }),
    ApiResponse({ status, description: 'Done', ...(body && { standardSchema: body }) }),
    ApiResponse({
      status: 'default',
      description: 'A refusal, as RFC 9457 problem details',
      content: { 'application/problem+json': { schema: PROBLEM } },
    }),
  );
}
