import { STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { statusOf } from '@doorward/bus';
import { Refusal } from '@doorward/errors';

/** Anything that was thrown, in terms that are safe to show. */
export interface Failure {
  status: number;
  code: string;
  message: string;
  retryAfter?: number;
  /** For the log alone. */
  cause?: unknown;
}

export function failureOf(thrown: unknown): Failure {
  if (thrown instanceof HttpException && thrown.getStatus() < 500) {
    const status = thrown.getStatus();
    const code = (STATUS_CODES[status] ?? 'invalid').toLowerCase().replaceAll(' ', '-');
    // Nest's own text repeats the URL, whose query is the client's text.
    return { status, code, message: status === 404 ? 'There is no such route.' : thrown.message };
  }
  const refusal = Refusal.from(thrown);
  const { kind, code, message, retryAfter, cause } = refusal;
  // The timeout that passed is the gateway's, and no fault of the client's.
  const status = kind === 'too-late' ? 503 : statusOf(refusal);
  return { status, code, message, retryAfter, cause };
}

/** RFC 9457. */
export function sendProblem({ status, code, message }: Failure, reply: FastifyReply): void {
  if (status === 401) reply.header('www-authenticate', 'Bearer realm="doorward"');
  void reply.status(status).type('application/problem+json').send({
    type: 'about:blank',
    title: STATUS_CODES[status],
    status,
    detail: message,
    code,
    correlationId: reply.request.id,
  });
}
