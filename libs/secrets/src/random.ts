import { randomBytes } from 'node:crypto';

/** Base64url with padding, as the Key Service writes its keys and tokens. */
export function randomKey(bits: number): string {
  return randomBytes(bits / 8)
    .toString('base64')
    .replaceAll('+', '-')
    .replaceAll('/', '_');
}

/** For secrets that go into URLs, MQTT topics and command lines without quoting. */
export function randomHex(bits: number): string {
  return randomBytes(bits / 8).toString('hex');
}
