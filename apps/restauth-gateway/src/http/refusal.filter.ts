import {
  Catch,
  HttpException,
  Inject,
  type ArgumentsHost,
  type ExceptionFilter,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Refusal, codeOf } from '@doorward/errors';
import { LOGGER, SETTINGS, onceASecond, type Logger, type Settings } from '@doorward/runtime';
import { failureOf, sendProblem } from './problem.js';
import { policyOf } from './route-policy.js';

/** Every error leaves through here, in the form of its route's protocol. */
@Catch()
export class RefusalFilter implements ExceptionFilter {
  private readonly mayLog = onceASecond();

  constructor(
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const failure = failureOf(this.namingTheLimit(thrown));
    const { status, message: reason, retryAfter, cause: err } = failure;
    if (status >= 500 && this.mayLog(reason)) {
      this.logger.error({ correlationId: reply.request.id, status, reason, err }, 'failed');
    }
    if (retryAfter !== undefined) reply.header('retry-after', retryAfter);
    (policyOf(reply.request).errors ?? sendProblem)(failure, reply);
  }

  private namingTheLimit(thrown: unknown): unknown {
    const cause = thrown instanceof HttpException ? thrown.cause : thrown;
    if (codeOf(cause) !== 'FST_ERR_CTP_BODY_TOO_LARGE') return thrown;
    const problem = `The body may have ${this.settings.maxBodyBytes} bytes at most (DOORWARD_MAX_BODY_BYTES).`;
    return new Refusal('too-large', problem);
  }
}
