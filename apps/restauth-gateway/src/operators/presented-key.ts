import { unescape } from 'node:querystring';

/**
 * The key in an `Authorization` header: bare or after `Basic`, as the Key Service writes it, or
 * as the password in RFC 6749's `Basic base64(id:key)`.
 */
export function presentedKey(authorization: string): string {
  const credentials = authorization.replace(/^basic +/i, '');
  // A key's own bytes may hold a colon by chance, but not followed by a whole key in ASCII.
  const pair = /^[^:]*:([\w%=-]{43,})$/.exec(Buffer.from(credentials, 'base64').toString('latin1'));
  return pair?.[1] ? unescape(pair[1]) : credentials;
}
