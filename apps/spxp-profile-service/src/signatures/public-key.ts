import type { JsonObject } from '../wire/json-object.js';

/** The members of an Ed25519 JWK that vary. A private part that was sent along is not kept. */
export interface PublicKey {
  readonly kid: string;
  readonly x: string;
}

export const isSigningKeyId = (text: string): boolean => /^\P{Cc}{1,255}$/u.test(text);

export function publicKeyOf(jwk: JsonObject): PublicKey {
  if (jwk.string('kty') !== 'OKP') throw jwk.fault('kty', 'must be OKP');
  if (jwk.string('crv') !== 'Ed25519') throw jwk.fault('crv', 'must be Ed25519');
  const [kid, x] = [jwk.string('kid'), jwk.string('x')];
  if (!isSigningKeyId(kid)) throw jwk.fault('kid', 'must have 1 to 255 characters');
  if (!/^[\w-]{43}$/.test(x)) throw jwk.fault('x', 'must be 32 bytes in base64url');
  return { kid, x };
}
