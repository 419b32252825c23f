import { hash } from 'node:crypto';

const BLOCK_BYTES = 64;
const DIGEST_BYTES = 32;
/** A UTF-16 unit takes three bytes at most. */
const SHORT_TEXT = 256;

function padded(key: Buffer, pad: number, room: number): Buffer {
  const block = Buffer.alloc(BLOCK_BYTES + room, pad);
  key.forEach((byte, i) => (block[i] = byte ^ pad));
  return block;
}

/**
 * HMAC-SHA-256 (RFC 2104) in base64url, for a key of up to 64 bytes. It is on every hot path, where
 * `createHmac` costs several times as much: each call makes a stream and a native object.
 */
export function hmacUnder(key: Buffer): (text: string) => string {
  const short = padded(key, 0x36, 3 * SHORT_TEXT);
  const outer = padded(key, 0x5c, DIGEST_BYTES);
  return (text) => {
    const inner = text.length <= SHORT_TEXT ? short : padded(key, 0x36, 3 * text.length);
    const end = BLOCK_BYTES + inner.write(text, BLOCK_BYTES);
    outer.write(hash('sha256', inner.subarray(0, end), 'binary'), BLOCK_BYTES, 'binary');
    return hash('sha256', outer, 'base64url');
  };
}
