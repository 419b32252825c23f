import { Injectable } from '@nestjs/common';
import type { Finding } from '@doorward/contracts';
import { Clock } from '@doorward/runtime';
import { KeyMint, isForeign } from '../master-keys/key-mint.js';
import { MasterKeyRepository } from '../master-keys/master-key.repository.js';
import { OutsideIssuer } from '../master-keys/outside-issuer.js';

const JWT = /^ey[\w-]+\.[\w-]+\.[\w-]*$/;

const KINDS = [
  ['key', 'Master key', 'expiresAt', 'Its refresh token gets a new one.'],
  ['refreshToken', 'Refresh token of a master key', 'refreshExpiresAt', 'Create a new master key.'],
] as const;

@Injectable()
export class MasterKeyDiagnosis {
  constructor(
    private readonly entries: MasterKeyRepository,
    private readonly mint: KeyMint,
    private readonly issuer: OutsideIssuer,
    private readonly clock: Clock,
  ) {}

  async ofSecret(secret: string): Promise<Finding[]> {
    if (isForeign(secret)) return this.asOutsideToken(secret);
    for (const [kind, subject, end, remedy] of KINDS) {
      const entry = await this.entries.findByDigest(kind, this.mint.digestOf(kind, secret));
      if (!entry) continue;
      const { id, channel, consumer } = entry;
      const accepted = entry[end] > this.clock.now();
      const time = new Date(entry[end]).toISOString();
      const [state, reason] = accepted
        ? ['active', `It is valid until ${time}, for this channel and consumer alone.`]
        : ['expired', `It expired at ${time}. ${remedy}`];
      const name = `${channel}/${consumer}`;
      return [{ type: 'master-key', id, name, subject, accepted, state, reason }];
    }
    return [];
  }

  private async asOutsideToken(secret: string): Promise<Finding[]> {
    const verdict = JWT.test(secret) ? await this.issuer.judge(secret) : undefined;
    if (verdict === undefined) return [];
    const about = { type: 'master-key', id: null, subject: "An outside issuer's token" };
    if (typeof verdict === 'string') {
      const reason = `It does not verify: ${verdict}.`;
      return [{ ...about, name: 'Unverified', accepted: false, state: 'invalid', reason }];
    }
    const reason = `It is valid until ${new Date(verdict.expiresAt).toISOString()}.`;
    const name = `${verdict.channel}/${verdict.consumer}`;
    return [{ ...about, name, accepted: true, state: 'active', reason }];
  }
}
