import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Operators } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { EcapProvider } from '../services.js';
import { policyOf } from '../http/route-policy.js';
import { operatorCallOf } from './operator-call.js';

/** Closes every route that is not marked `@Open`. */
@Injectable()
export class OperatorGuard implements CanActivate {
  constructor(private readonly provider: EcapProvider) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    if (policyOf(request).open) return true;
    try {
      await this.provider.manage(operatorCallOf(request), Operators.identify, {});
    } catch (thrown) {
      // An operator key's token. Which rights an operation needs is for its service to say.
      if (Refusal.from(thrown).code !== 'lacks-right') throw thrown;
    }
    return true;
  }
}
