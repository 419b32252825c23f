import { createHash, pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { phpass } from './phpass.js';

/** A password hash that another system made. */
export interface ForeignHash {
  /** The work that it asks for, and the setting that caps it. */
  cost?: { asked: number; cap: 'maxPbkdf2Iterations' | 'maxBcryptCost' | 'maxPhpassCost' };
  matches(password: string): Promise<boolean>;
}

type Scheme = [pattern: RegExp, read: (...parts: string[]) => ForeignHash | undefined];

const DIGEST_BYTES: Record<string, number> = { md5: 16, sha1: 20, sha256: 32, sha512: 64 };

const base64 = (text: string): Buffer => Buffer.from(text.replaceAll('.', '+'), 'base64');
const hex = (text: string): Buffer => Buffer.from(text, 'hex');
const same = (a: Buffer, b: Buffer): boolean => a.length === b.length && timingSafeEqual(a, b);

function digestOf(algorithm: string, ...parts: Array<string | Buffer>): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash(algorithm)).digest();
}

function plainDigest(
  algorithm: string,
  expected: Buffer,
  inputOf: (password: string) => Array<string | Buffer>,
): ForeignHash | undefined {
  if (expected.length !== DIGEST_BYTES[algorithm]) return undefined;
  return {
    matches: (password) =>
      Promise.resolve(same(digestOf(algorithm, ...inputOf(password)), expected)),
  };
}

function pbkdf2Hash(
  algorithm: string,
  count: string,
  salt: string | Buffer,
  expected: Buffer,
): ForeignHash | undefined {
  const blockBytes = DIGEST_BYTES[algorithm] ?? 0;
  // A key that short would be easy to hit by chance.
  if (expected.length < 16) return undefined;
  const iterations = Number(count);
  return {
    // Each block of the key takes all the iterations again.
    cost: {
      asked: iterations * Math.ceil(expected.length / blockBytes),
      cap: 'maxPbkdf2Iterations',
    },
    matches: async (password) =>
      same(
        await promisify(pbkdf2)(password, salt, iterations, expected.length, algorithm),
        expected,
      ),
  };
}

function bcryptHash(
  hash: string,
  cost: string,
  inputOf: (password: string) => string,
): ForeignHash {
  return {
    cost: { asked: Number(cost), cap: 'maxBcryptCost' },
    matches: async (password) => (await import('@node-rs/bcrypt')).verify(inputOf(password), hash),
  };
}

const md5Hex = (password: string): string => digestOf('md5', password).toString('hex');

function mediaWiki(salt: string, digest: string): ForeignHash | undefined {
  return plainDigest('md5', hex(digest), (it) => [salt === '' ? it : `${salt}-${md5Hex(it)}`]);
}

const SCHEMES: Scheme[] = [
  [
    /^(?:pbkdf2_\w+\$\$)?pbkdf2_(sha1|sha256|sha512)\$([1-9]\d*)\$([^$]*)\$([\w+/]+=*)$/,
    (algorithm, count, salt, key) => pbkdf2Hash(algorithm, count, salt, base64(key)),
  ],
  // Passlib's layout, where the salt is encoded too.
  [
    /^(?:pbkdf2_\w+\$\$)?pbkdf2(?:-(sha256|sha512))?\$([1-9]\d*)\$([\w./]*)\$([\w./]+)$/,
    (algorithm, count, salt, key) =>
      pbkdf2Hash(algorithm || 'sha1', count, base64(salt), base64(key)),
  ],
  [
    /^bcrypt(_sha256)?\$\$?(2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53})$/,
    (digested, hash, cost) =>
      bcryptHash(`$${hash}`, cost, (it) =>
        digested ? digestOf('sha256', it).toString('hex') : it,
      ),
  ],
  [
    /^(?:hex_|unsalted_)?(md5|sha1|sha256|sha512)\$(?:([^$]*)\$)?([\da-fA-F]+)$/,
    (algorithm, salt, digest) => plainDigest(algorithm, hex(digest), (it) => [salt, it]),
  ],
  [/^([\da-fA-F]{32})$/, (digest) => plainDigest('md5', hex(digest), (it) => [it])],
  [
    /^ldap_salted_(md5|sha1|sha256|sha512)\$\{S\w+\}([\w+/]+=*)$/,
    (algorithm, encoded) => {
      const [bytes, length] = [base64(encoded), DIGEST_BYTES[algorithm]];
      return plainDigest(algorithm, bytes.subarray(0, length), (it) => [
        it,
        bytes.subarray(length),
      ]);
    },
  ],
  [/^mediawiki\$(?::A:|:B:([^:]+):)([\da-f]{32})$/, mediaWiki],
  [/^mediawiki\$(?:([^$]*)\$)?([\da-f]{32})$/, mediaWiki],
  [
    /^mediawiki\$:pbkdf2:(sha1|sha256|sha512):([1-9]\d*):\d+:([\w+/]+=*):([\w+/]+=*)$/,
    (algorithm, count, salt, key) => pbkdf2Hash(algorithm, count, base64(salt), base64(key)),
  ],
  // Drupal marks with U what it made from an earlier version's plain MD5.
  [
    /^(?:phpass|drupal7)\$?(U?)(\$(?:[PH]\$[./\dA-Za-z]{31}|S\$[./\dA-Za-z]{52}))$/,
    (wasMd5, hash) => {
      const { cost, hashOf } = phpass(hash);
      return {
        cost: { asked: cost, cap: 'maxPhpassCost' },
        matches: async (password) =>
          same(Buffer.from(await hashOf(wasMd5 ? md5Hex(password) : password)), Buffer.from(hash)),
      };
    },
  ],
];

/** `text` is in Django's form: the algorithm, `$`, and the rest. Undefined if it is not supported. */
export function parseForeignHash(text: string): ForeignHash | undefined {
  for (const [pattern, read] of SCHEMES) {
    const parts: Array<string | undefined> | undefined = pattern.exec(text)?.slice(1);
    if (parts) return read(...parts.map((part) => part ?? ''));
  }
  return undefined;
}
