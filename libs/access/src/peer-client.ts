import { BusClient, type BusConnection } from '@doorward/bus';
import type {
  Decoded,
  Envelope,
  GuardName,
  InternalResponse,
  Operation,
  Params,
} from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import type { Call, Settings } from '@doorward/runtime';
import type { Keyring } from '@doorward/secrets';
import { constantProofOf, sign } from './peer-signature.js';

const refusalCodeOf = (thrown: unknown): string | undefined => Refusal.from(thrown).code;

/** One service's way to another. */
export class PeerClient {
  protected readonly peer: BusClient;

  constructor(
    bus: BusConnection,
    instance: string,
    private readonly keyring: Keyring,
    settings: Settings,
  ) {
    this.peer = new BusClient(bus, instance, settings.requestTimeoutMs);
  }

  /** Calls an operation in this service's own name, within the time that `call` has left. */
  async ask<Request extends Envelope & { proof: string }, Result, Optional extends string>(
    call: Call,
    operation: Operation<Request, InternalResponse, Result, GuardName, Optional>,
    params: NoInfer<Omit<Params<Request, Optional>, 'proof'>>,
  ): Promise<Decoded<Result>> {
    const send = (proof: string): Promise<Decoded<Result>> =>
      this.peer.call(operation, { ...params, proof } as unknown as Params<Request, Optional>, call);
    try {
      return await send(sign(this.keyring, operation, params)).catch((thrown: unknown) => {
        // Only a release that signs nothing refuses with this code.
        if (refusalCodeOf(thrown) === 'not-a-peer') return send(constantProofOf(this.keyring));
        throw thrown;
      });
    } catch (cause) {
      // A fault of the installation, which must not reach a user as a wrong password.
      if (!['not-a-peer', 'bad-signature'].includes(refusalCodeOf(cause) ?? '')) throw cause;
      throw new Refusal('unavailable', Refusal.from(cause).message, { cause });
    }
  }
}
