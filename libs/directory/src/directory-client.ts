import { BusClient, type BusConnection } from '@doorward/bus';
import { Operators } from '@doorward/contracts';
import type { Caller, Envelope, InternalOutcome, Operation, Params } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import type { Actor, Call, Settings } from '@doorward/runtime';
import type { Keyring } from '@doorward/secrets';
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
  async admit(caller: Caller, call: Call): Promise<Actor> {
    const { name } = await this.provider.call(Operators.identify, { caller }, call);
    return { ...call, name, address: caller.address };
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
