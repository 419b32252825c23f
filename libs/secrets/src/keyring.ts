import {
  createHash,
  createHmac,
  createSecretKey,
  hkdfSync,
  timingSafeEqual,
  type KeyObject,
} from 'node:crypto';

/** Keyed digests under DOORWARD_SECRET. Stored data depends on every detail of them. */
export class Keyring {
  readonly #secret: string;
  readonly #keys = new Map<string, KeyObject>();

  constructor(secret: string) {
    this.#secret = secret;
  }

  /** Tells one secret from another without giving it away. */
  get fingerprint(): string {
    return this.digest('fingerprint');
  }

  /** HMAC-SHA-256 under a key of the purpose's own, so that no digest passes for another kind. */
  digest(purpose: string, ...parts: string[]): string {
    let framed = '';
    for (const part of parts) framed += `${part.length}:${part}`;
    return createHmac('sha256', this.keyFor(purpose)).update(framed).digest('base64url');
  }

  private keyFor(purpose: string): KeyObject {
    let key = this.#keys.get(purpose);
    if (!key) {
      key = createSecretKey(Buffer.from(hkdfSync('sha256', this.#secret, 'doorward', purpose, 32)));
      this.#keys.set(purpose, key);
    }
    return key;
  }
}

/** Compares in a time that tells nothing about where the two differ. */
export function sameSecret(a: string, b: string): boolean {
  const hash = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(hash(a), hash(b));
}
