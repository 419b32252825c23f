import { BusClient } from '@doorward/bus';
import type { Caller, Envelope, InternalOutcome, Operation, Params } from '@doorward/contracts';
import type { OperatorCall } from './operators/operator-call.js';

/** The gateway's way to one service. */
class ServiceClient extends BusClient {
  /** Calls an administrative operation. The operator's token travels with it. */
  manage<Request extends Envelope & { caller: Caller }, Result>(
    { caller, correlationId }: OperatorCall,
    operation: Operation<Request, InternalOutcome, Result>,
    params: Omit<Params<Request>, 'caller'>,
  ): Promise<Result> {
    return this.call(operation, { ...params, caller } as Params<Request>, correlationId);
  }
}

export class EcapProvider extends ServiceClient {}
export class LicenceService extends ServiceClient {}
export class SpxpProfileService extends ServiceClient {}
