import { Refusal } from '@doorward/errors';
import { sameSecret, type Keyring } from '@doorward/secrets';

/** What a service sends where it asks in its own name. The gateway, without the secret, cannot. */
export const peerProofOf = (keyring: Keyring): string => keyring.digest('peer-proof');

export function assertPeer(keyring: Keyring, proof: string): void {
  if (sameSecret(proof, peerProofOf(keyring))) return;
  throw new Refusal('unauthenticated', 'The sender has another DOORWARD_SECRET.', {
    code: 'not-a-peer',
  });
}
