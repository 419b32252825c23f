import { randomBytes } from 'node:crypto';
import type { Keyring } from '@doorward/secrets';

export type TokenKind = 'access' | 'session';

/** Where in Redis a token is kept. Neither part gives the token away. */
export interface Place {
  key: string;
  field: string;
}

const RANDOM_BYTES = 8;
const TOKEN_BYTES = 12;

const keyOf = (handle: number): string => `doorward:client-tokens:${(handle >>> 0).toString(16)}`;

/**
 * A heartbeat must find its credential's hash from the token alone, which has just 96 bits (Key
 * Service, sections 4.3 and 4.4). So a token is 64 random bits, and the hash's 32-bit handle under
 * a mask that is keyed by those. Without the secret, none of the 96 can be predicted.
 */
export class TokenPlaces {
  constructor(private readonly keyring: Keyring) {}

  /** Two credentials may share a hash. The scripts keep them apart. */
  keyOf(credentialId: string): string {
    return keyOf(this.handleOf(credentialId));
  }

  issue(kind: TokenKind, credentialId: string): Place & { token: string } {
    const bytes = randomBytes(TOKEN_BYTES);
    const { mask, field } = this.derive(kind, bytes);
    const handle = this.handleOf(credentialId);
    bytes.writeInt32BE(handle ^ mask, RANDOM_BYTES);
    return { token: bytes.toString('base64url'), key: keyOf(handle), field };
  }

  /** Undefined for text that cannot be a token. */
  placeOf(kind: TokenKind, token: string): Place | undefined {
    if (!/^[\w-]{16}$/.test(token)) return undefined;
    const bytes = Buffer.from(token, 'base64url');
    const { mask, field } = this.derive(kind, bytes);
    return { key: keyOf(bytes.readInt32BE(RANDOM_BYTES) ^ mask), field };
  }

  private derive(kind: TokenKind, token: Buffer): { mask: number; field: string } {
    const digest = this.keyring.digest(
      'client-token',
      kind,
      token.toString('hex', 0, RANDOM_BYTES),
    );
    return { mask: leadingBitsOf(digest), field: `${kind}:${digest.slice(8)}` };
  }

  private handleOf(credentialId: string): number {
    return leadingBitsOf(this.keyring.digest('client-token-handle', credentialId));
  }
}

const leadingBitsOf = (digest: string): number => Buffer.from(digest, 'base64url').readInt32BE();
