import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Caller } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { clientAddressOf } from '../http/client-address.js';

/** What an administrative request passes on to its service. */
export interface OperatorCall {
  caller: Caller;
  correlationId: string;
}

export function operatorCallOf(request: FastifyRequest): OperatorCall {
  // The Key Service's examples leave the scheme out.
  const accessToken = /^(?:bearer +)?(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!accessToken) {
    throw new Refusal(
      'unauthenticated',
      'Send "Authorization: Bearer <token>", with a token from POST /root/token.',
    );
  }
  return { caller: { accessToken, address: clientAddressOf(request) }, correlationId: request.id };
}

export const ByOperator = createParamDecorator((_: unknown, context: ExecutionContext) =>
  operatorCallOf(context.switchToHttp().getRequest()),
);
