// A client's cryptography, on jose and Node. It shares no code with the product.
import { createPrivateKey, createPublicKey, generateKeyPairSync, randomBytes } from 'node:crypto';
import { sign as signBytes, verify as verifyBytes } from 'node:crypto';
import { CompactEncrypt, FlattenedEncrypt, compactDecrypt, decodeProtectedHeader } from 'jose';
import { flattenedDecrypt, importJWK } from 'jose';

export const randomId = () => randomBytes(9).toString('hex');

export const stamp = (ms = Date.now()) => new Date(ms).toISOString().slice(0, -1);

export function keyPair(curve = 'ed25519') {
  const privateKeyEncoding = { format: 'jwk' };
  const { privateKey } = generateKeyPairSync(curve, { privateKeyEncoding });
  return { kid: randomId(), ...privateKey };
}

export const publicPart = ({ d, ...jwk }) => jwk;

export const secretKey = (kid = randomId()) => ({
  kid,
  kty: 'oct',
  alg: 'A256GCM',
  k: randomBytes(32).toString('base64url'),
});

const codePoints = (text) => [...text].map((it) => it.codePointAt(0).toString(16).padStart(6, '0'));

export function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  const names = Object.keys(value).filter((name) => value[name] !== undefined);
  names.sort((a, b) => (codePoints(a).join('') < codePoints(b).join('') ? -1 : 1));
  return `{${names.map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`).join(',')}}`;
}

function signedBytes({ signature, private: blocks, seqts, ...covered }, aad = '') {
  return Buffer.from(canonical(covered) + aad);
}

/** `key` is what the signature names: the key's ID, or a certificate. */
export function sign(object, jwk, { aad, key = jwk.kid } = {}) {
  const privateKey = createPrivateKey({ format: 'jwk', key: jwk });
  const sig = signBytes(null, signedBytes(object, aad), privateKey).toString('base64url');
  return { ...object, signature: { key, aad, sig } };
}

export function isSignedBy(object, jwk) {
  const { aad, sig } = object.signature;
  const key = createPublicKey({ format: 'jwk', key: publicPart(jwk) });
  return verifyBytes(null, signedBytes(object, aad), key, Buffer.from(sig, 'base64url'));
}

const bytesOf = (value) => new TextEncoder().encode(JSON.stringify(value));
const rawOf = ({ k }) => new Uint8Array(Buffer.from(k, 'base64url'));
const direct = ({ kid }) => ({ alg: 'dir', enc: 'A256GCM', kid });

/** A compact JWE: a private block, or a wrapped key. */
export const seal = (value, jwk) =>
  new CompactEncrypt(bytesOf(value)).setProtectedHeader(direct(jwk)).encrypt(rawOf(jwk));

/** A JSON JWE: a package, or a contributed block with its token. */
export function sealAsJson(value, jwk, aad?) {
  const jwe = new FlattenedEncrypt(bytesOf(value)).setProtectedHeader(direct(jwk));
  if (aad) jwe.setAdditionalAuthenticatedData(new TextEncoder().encode(aad));
  return jwe.encrypt(rawOf(jwk));
}

/** A connection request, for the holder of an X25519 key. */
export async function sealFor(value, jwk) {
  return new FlattenedEncrypt(bytesOf(value))
    .setProtectedHeader({ alg: 'ECDH-ES', enc: 'A256GCM', kid: jwk.kid })
    .encrypt(await importJWK(jwk, 'ECDH-ES'));
}

export const kidOf = (jwe) => decodeProtectedHeader(jwe).kid;

export async function open(jwe, jwk) {
  const key = jwk.kty === 'oct' ? rawOf(jwk) : await importJWK(jwk, 'ECDH-ES');
  const { plaintext } = await (typeof jwe === 'string' ? compactDecrypt : flattenedDecrypt)(
    jwe,
    key,
  );
  return JSON.parse(Buffer.from(plaintext).toString());
}

/** Has the form of a JWE under this key. The server cannot tell, as it opens none. */
export function lookAlike(kid, header = {}) {
  const encoded = Buffer.from(JSON.stringify({ ...direct({ kid }), ...header })).toString(
    'base64url',
  );
  return `${encoded}..${randomId()}.${randomId()}.${randomId()}`;
}
