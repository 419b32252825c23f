import { Ctx, MessagePattern, Payload } from '@nestjs/microservices';
import type { Envelope, Operation, Outcome } from '@doorward/contracts';
import type { Call } from '@doorward/runtime';

/** Makes a controller's method the handler of an operation, and holds it to that one's types. */
export function Handles<Request extends Envelope, Result>(
  operation: Operation<Request, Outcome, Result>,
): <Method extends (request: Request, call: Call) => Promise<Result>>(
  target: object,
  key: string,
  descriptor: TypedPropertyDescriptor<Method>,
) => void {
  return (target, key, descriptor) => {
    Payload()(target, key, 0);
    Ctx()(target, key, 1);
    MessagePattern(`${operation.scope}.${operation.name}`, { operation })(target, key, descriptor);
  };
}
