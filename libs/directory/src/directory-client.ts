import { BusClient, type BusConnection } from '@doorward/bus';
import { Operators } from '@doorward/contracts';
import type { Caller, Envelope, InternalOutcome, Operation, Params } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { ROOT_POWERS, type Need } from '@doorward/rights';
import type { Call, Settings } from '@doorward/runtime';
import type { Keyring } from '@doorward/secrets';
import { admitted, type Admitted } from './admission.js';
import { peerProofOf } from './peer-proof.js';

/** A service's way to ecap-provider, which knows the users and the operators. */
export class DirectoryClient {
  private readonly provider: BusClient;
  private readonly proof: string;

  constructor(bus: BusConnection, keyring: Keyring, settings: Settings) {
    this.provider = new BusClient(bus, settings.ecapInstance, settings.requestTimeoutMs);
    this.proof = peerProofOf(keyring);
  }

  /** Every administrative operation starts here: reaching its subject is not enough. */
  async admit(caller: Caller, call: Call, need: Need): Promise<Admitted> {
    // Every release answers `identify`, so root stays in while an upgrade is under way.
    const operator = await this.provider.call(Operators.identify, { caller }, call).then(
      ({ name }) => ({ name, ...ROOT_POWERS }),
      (thrown: unknown) => {
        if (Refusal.from(thrown).code !== 'lacks-right') throw thrown;
        return this.provider.call(Operators.describe, { caller }, call);
      },
    );
    return admitted(operator, caller, call, need);
  }

  /** Calls an operation in this service's own name, within the time that `call` has left. */
  async ask<Request extends Envelope & { proof: string }, Result>(
    call: Call,
    operation: Operation<Request, InternalOutcome, Result>,
    params: Omit<Params<Request>, 'proof'>,
  ): Promise<Result> {
    const request = { ...params, proof: this.proof } as Params<Request>;
    try {
      return await this.provider.call(operation, request, call);
    } catch (cause) {
      // A fault of the installation, which must not reach a user as a wrong password.
      if (!(cause instanceof Refusal) || cause.code !== 'not-a-peer') throw cause;
      throw new Refusal('unavailable', 'The services differ in DOORWARD_SECRET.', { cause });
    }
  }
}
