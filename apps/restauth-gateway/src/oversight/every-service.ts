import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Caller, Envelope, InternalOutcome, Operation, Params } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import type { OperatorCall } from '../operators/operator-call.js';
import { EcapProvider, LicenceService, SpxpProfileService } from '../services.js';

export const Unanswered = z
  .array(z.object({ service: z.string(), reason: z.string() }))
  .describe('The services that gave no answer, and whose part is missing');

export interface Gathered<Result> {
  answers: Array<{ service: string; result: Result }>;
  unanswered: z.infer<typeof Unanswered>;
}

/** Puts one question to all services. An operator needs the others' answers most when one is down. */
@Injectable()
export class EveryService {
  private readonly services: Record<string, EcapProvider | LicenceService | SpxpProfileService>;

  constructor(provider: EcapProvider, licences: LicenceService, profiles: SpxpProfileService) {
    this.services = {
      'ecap-provider': provider,
      'licence-service': licences,
      'spxp-profile-service': profiles,
    };
  }

  async ask<Request extends Envelope & { caller: Caller }, Result>(
    by: OperatorCall,
    operation: Operation<Request, InternalOutcome, Result>,
    params: Omit<Params<Request>, 'caller'>,
  ): Promise<Gathered<Result>> {
    const outcomes = await Promise.all(
      Object.entries(this.services).map(([service, client]) =>
        client.manage(by, operation, params).then(
          (result) => ({ service, result }),
          (thrown: unknown) => {
            const { kind, message } = Refusal.from(thrown);
            if (kind !== 'unavailable' && kind !== 'too-late') throw thrown;
            return { service, reason: message };
          },
        ),
      ),
    );
    return {
      answers: outcomes.filter((it) => 'result' in it),
      unanswered: outcomes.filter((it) => 'reason' in it),
    };
  }
}
