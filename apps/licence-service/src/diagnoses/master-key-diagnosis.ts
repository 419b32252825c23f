import { Injectable } from '@nestjs/common';
import type { Finding } from '@doorward/contracts';
import { Clock } from '@doorward/runtime';
import { KeyMint } from '../master-keys/key-mint.js';
import { MasterKeyRepository } from '../master-keys/master-key.repository.js';

const KINDS = [
  ['key', 'Master key', 'expiresAt', 'Its refresh token gets a new one.'],
  ['refreshToken', 'Refresh token of a master key', 'refreshExpiresAt', 'Create a new master key.'],
] as const;

@Injectable()
export class MasterKeyDiagnosis {
  constructor(
    private readonly entries: MasterKeyRepository,
    private readonly mint: KeyMint,
    private readonly clock: Clock,
  ) {}

  async ofSecret(secret: string): Promise<Finding[]> {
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
}
