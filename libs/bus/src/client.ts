import type { Envelope, InternalOutcome, Operation, Outcome, Params } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { codecFor } from './codec.js';
import type { BusConnection } from './connection.js';
import { pack, unpack, type Packed } from './parcels.js';
import { refusalOf } from './status.js';
import { serviceSubject } from './subjects.js';

/** A correlation ID, or a request on whose behalf this one is made and whose deadline it keeps. */
type Cause = string | { readonly correlationId: string; readonly deadline: number };

/** Sends typed requests to one service instance. */
export class BusClient {
  constructor(
    private readonly bus: BusConnection,
    private readonly instance: string,
    private readonly timeoutMs: number,
  ) {}

  /** The response, whatever its status. Throws an `unavailable` refusal when none arrives. */
  async request<Request extends Envelope, Response extends Outcome>(
    operation: Operation<Request, Response>,
    params: Params<Request>,
    cause: Cause,
  ): Promise<Response> {
    const { bus, timeoutMs } = this;
    const { correlationId, deadline } =
      typeof cause === 'string' ? { correlationId: cause, deadline: Infinity } : cause;
    const timestamp = Date.now();
    const timeout = Math.max(1, Math.min(timeoutMs, deadline - timestamp));
    const internal = operation.scope === 'doorward';
    // The timeout travels along, so the service does not start what we no longer wait for.
    const request = Object.assign({}, params, { correlationId, timestamp, timeout }) as Request;
    const bytes = codecFor(operation.request).encode(request);
    const { payload, headers }: Packed = internal ? pack(bus, bytes, timeout) : { payload: bytes };

    const subject = serviceSubject(operation, this.instance);
    const reply = await bus.request(subject, payload, { timeout, headers });
    const answer = internal ? await unpack(bus, reply, timeout) : reply.data;
    const response = codecFor(operation.response).decode(answer);
    if (!response) throw new Refusal('unavailable', `The answer on ${subject} does not decode.`);
    return response;
  }

  /** The result of an internal operation. Throws the refusal that its service raised. */
  async call<Request extends Envelope, Response extends InternalOutcome, Result>(
    operation: Operation<Request, Response, Result>,
    params: Params<Request>,
    cause: Cause,
  ): Promise<Result> {
    const response = await this.request(operation, params, cause);
    if (response.statusCode !== 200) throw refusalOf(response);
    return response.result as Result;
  }
}
