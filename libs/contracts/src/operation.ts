/** An Avro record's schema, tied to the type of its values. */
export interface Schema<T> {
  readonly definition: object;
  /** Never set; it only carries the type. */
  readonly value?: T;
}

/** The fields that Kaa 3/ISM gives every message. */
export interface Envelope {
  correlationId: string;
  timestamp: number;
  timeout: number;
}

/** The fields that every response has. */
export interface Outcome extends Envelope {
  statusCode: number;
  reasonPhrase: string | null;
}

export interface InternalOutcome extends Outcome {
  errorCode: string | null;
  retryAfter: number | null;
  result: unknown;
}

/** A request, its response, and the part of the response that a handler supplies. */
export interface Operation<
  Request extends Envelope = Envelope,
  Response extends Outcome = Outcome,
  Result = unknown,
> {
  /** The first token of its subject: `kaa` is public, `doorward` internal. */
  readonly scope: 'kaa' | 'doorward';
  /** The last two tokens of its subject: protocol and message type. */
  readonly name: string;
  readonly request: Schema<Request>;
  readonly response: Schema<Response>;
  /** Never set; it only carries the type. */
  readonly result?: Result;
}

export interface BroadcastEnvelope extends Envelope {
  originatorReplicaId: string;
}

export interface Broadcast<Event extends BroadcastEnvelope = BroadcastEnvelope> {
  /** The tokens of its subject that follow the instance name. */
  readonly name: string;
  readonly schema: Schema<Event>;
}

/** A request without the fields that the transport fills in. */
export type Params<Request> = Omit<Request, keyof Envelope>;

/** A public response without the fields that the transport fills in. */
export type Answer<Response> = Omit<Response, keyof Outcome>;

export function publicOperation<Request extends Envelope, Response extends Outcome>(
  name: string,
  request: Schema<Request>,
  response: Schema<Response>,
): Operation<Request, Response, Answer<Response>> {
  return { scope: 'kaa', name, request, response };
}

export function internalOperation<
  Request extends Envelope,
  Response extends InternalOutcome,
  Result,
>(
  name: string,
  request: Schema<Request>,
  response: Schema<Response>,
): Operation<Request, Response, Result> {
  return { scope: 'doorward', name, request, response };
}

export function broadcast<Event extends BroadcastEnvelope>(
  name: string,
  schema: Schema<Event>,
): Broadcast<Event> {
  return { name, schema };
}
