import { Refusal } from '@doorward/errors';
import type { Credential } from '../credentials/credential.js';

export interface EndpointToken extends Credential {
  readonly appName: string;
  readonly endpointId: string;
  /** A keyed digest of application and token. The token itself is never stored. */
  readonly digest: string;
  readonly expiresAt: number | null;
}

export function assertUsableToken(token: string): void {
  if (/[+#/.\p{Cc}]/u.test(token)) {
    throw new Refusal(
      'invalid',
      'token must not hold + # / . or control characters: it appears in MQTT topics.',
    );
  }
}

export function assertUsableEndpointId(endpointId: string): void {
  if (!/^[\w.~-]+$/.test(endpointId)) {
    throw new Refusal('invalid', 'endpointId may hold only letters, digits and . _ ~ -');
  }
}
