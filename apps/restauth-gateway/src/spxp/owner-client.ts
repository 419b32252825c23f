import { Injectable } from '@nestjs/common';
import type { Envelope, InternalOutcome, Operation, Params } from '@doorward/contracts';
import { SpxpProfileService } from '../services.js';
import type { OwnerCall } from './requests.js';

/** Calls the operations of a profile's owner. The access token travels with each. */
@Injectable()
export class OwnerClient {
  constructor(private readonly service: SpxpProfileService) {}

  call<Request extends Envelope & { accessToken: string }, Result>(
    { accessToken, correlationId }: OwnerCall,
    operation: Operation<Request, InternalOutcome, Result>,
    params: Omit<Params<Request>, 'accessToken'>,
  ): Promise<Result> {
    return this.service.call(
      operation,
      { ...params, accessToken } as Params<Request>,
      correlationId,
    );
  }
}
