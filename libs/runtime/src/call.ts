import { Refusal } from '@doorward/errors';

/** What travels with a request through every layer. */
export interface Call {
  readonly correlationId: string;
  /** When the caller stops waiting, in milliseconds since 1970; Infinity for never. */
  readonly deadline: number;
}

/** Keeps work from starting once its caller has been told, or has assumed, that it failed. */
export function assertInTime(deadline: number): void {
  if (Date.now() > deadline) {
    throw new Refusal('too-late', "The request's timeout passed before it could be served.");
  }
}

export function tooManyInFlight(limit: number): Refusal {
  const problem = `More than ${limit} requests are in flight (DOORWARD_MAX_IN_FLIGHT).`;
  return new Refusal('unavailable', problem, { code: 'overloaded', retryAfter: 1 });
}
