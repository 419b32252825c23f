import { hash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** No native code runs these rounds, so they give way to other requests this often. */
const ROUNDS_A_TURN = 256;

/** The bytes as one little-endian number, written six bits at a time from its low end. */
function encode(bytes: Buffer): string {
  const number = BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`);
  const digit = (_: unknown, i: number): string =>
    ALPHABET.charAt(Number((number >> BigInt(6 * i)) & 63n));
  return Array.from({ length: Math.ceil((bytes.length * 8) / 6) }, digit).join('');
}

/** Reads a hash of phpass (`$P$`, `$H$`) or Drupal 7 (`$S$`). `cost` is a power of two. */
export function phpass(stored: string): {
  cost: number;
  hashOf: (password: string) => Promise<string>;
} {
  const algorithm = stored.startsWith('$S$') ? 'sha512' : 'md5';
  const cost = ALPHABET.indexOf(stored.charAt(3));
  const hashOf = async (password: string): Promise<string> => {
    const secret = Buffer.from(password);
    let digest = hash(algorithm, stored.slice(4, 12) + password, 'buffer');
    for (let round = 1; round <= 2 ** cost; round++) {
      digest = hash(algorithm, Buffer.concat([digest, secret]), 'buffer');
      if (round % ROUNDS_A_TURN === 0) await nextTurn();
    }
    return (stored.slice(0, 12) + encode(digest)).slice(0, stored.length);
  };
  return { cost, hashOf };
}
