import { Inject, Injectable } from '@nestjs/common';
import type { AccessGrant, Caller, Operator } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { AuditLog, SETTINGS, required } from '@doorward/runtime';
import type { Actor, Call, Settings } from '@doorward/runtime';
import { Keyring, randomKey, sameSecret } from '@doorward/secrets';
import { ExpiringTokens, Throttle, TtlStore } from '@doorward/ttl';

const ROOT: Operator = { name: 'root' };

/** Keys and tokens are accepted with and without their base64 padding. */
const unpadded = (key: string): string => key.replace(/={1,2}$/, '');

@Injectable()
export class OperatorService {
  private readonly rootKey: string;
  private readonly accessTokens: ExpiringTokens<Operator>;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly keyring: Keyring,
    private readonly throttle: Throttle,
    private readonly audit: AuditLog,
    ttl: TtlStore,
  ) {
    this.rootKey = unpadded(required(settings, 'rootKey'));
    // The root key is part of the digest, so changing it ends the tokens that it bought.
    this.accessTokens = new ExpiringTokens(ttl, 'operator-token', (token) =>
      keyring.digest('operator-token', this.rootKey, unpadded(token)),
    );
  }

  async signIn(key: string, address: string, call: Call): Promise<AccessGrant> {
    // By address, not by account: otherwise anyone could lock the operator out.
    const operator = await this.throttle.guard(this.keyring.digest('sign-in', address), () =>
      Promise.resolve(sameSecret(unpadded(key), this.rootKey) ? ROOT : undefined),
    );
    if (!operator) throw new Refusal('unauthenticated', 'The key is wrong.');

    const grant = { accessToken: randomKey(256), expiresIn: this.settings.rootAccessTtl };
    await this.accessTokens.save(grant.accessToken, operator, grant.expiresIn);
    const { name } = operator;
    this.audit.record({ ...call, name, address }, 'sign-in', { type: 'operator', id: name });
    return grant;
  }

  /** Every administrative operation starts here: reaching its subject is not enough. */
  async admit({ accessToken, address }: Caller, call: Call): Promise<Actor> {
    const operator = await this.accessTokens.find(accessToken);
    if (!operator) {
      throw new Refusal('unauthenticated', 'The access token is unknown or has expired.');
    }
    return { ...call, name: operator.name, address };
  }
}
