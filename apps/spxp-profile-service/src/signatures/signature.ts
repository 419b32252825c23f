import { createPublicKey, verify } from 'node:crypto';
import { Refusal } from '@doorward/errors';
import type { JsonObject } from '../wire/json-object.js';
import { canonicalJson, parseUnambiguous } from './canonical-json.js';
import { isSigningKeyId, publicKeyOf, type PublicKey } from './public-key.js';

/** Core 8.1. Only at the top level: nested members of these names are signed. */
const UNSIGNED = ['signature', 'private', 'seqts'];

export interface Signature {
  /** The key that it claims to be by. A certificate's own chain is for readers to judge. */
  readonly kid: string;
  readonly aad: string | undefined;
  isBy(key: PublicKey): boolean;
}

export function signatureOf(signed: JsonObject): Signature {
  const signature = signed.object('signature');
  const certified = signature.isString('key')
    ? undefined
    : publicKeyOf(signature.object('key').object('publicKey'));
  const kid = certified?.kid ?? signature.string('key');
  if (!isSigningKeyId(kid)) throw signature.fault('key', 'must have 1 to 255 characters');
  const aad = signature.has('aad') ? signature.string('aad') : undefined;
  const sig = signature.string('sig');
  if (!/^[\w-]{86}$/.test(sig)) throw signature.fault('sig', 'must be 64 bytes in base64url');

  return {
    kid,
    aad,
    isBy({ kid: expected, x }) {
      if (kid !== expected || (certified && certified.x !== x)) return false;
      const members = Object.entries(parseUnambiguous(signed.text) as object);
      const covered = Object.fromEntries(members.filter(([name]) => !UNSIGNED.includes(name)));
      const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
      const bytes = Buffer.from(canonicalJson(covered) + (aad ?? ''));
      return verify(null, bytes, key, Buffer.from(sig, 'base64url'));
    },
  };
}

/** Where SPXP has 403 for a request that proves nothing, also for one that is malformed. */
export function asProof<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    const isMalformed = error instanceof Refusal && error.kind === 'invalid';
    throw isMalformed ? new Refusal('forbidden', error.message) : error;
  }
}
