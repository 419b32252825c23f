import { isKeyId } from './key-id.js';

function memberOf(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, name) : undefined;
}

function decodeHeader(encoded: unknown): unknown {
  if (typeof encoded !== 'string') return undefined;
  try {
    return JSON.parse(Buffer.from(encoded, 'base64url').toString());
  } catch {
    return undefined;
  }
}

/** The keys that open a JWE, compact or JSON, whatever its algorithm. */
export function keyIdsOf(jwe: unknown): string[] {
  const recipients = memberOf(jwe, 'recipients');
  const headers = [
    decodeHeader(typeof jwe === 'string' ? jwe.split('.', 1)[0] : memberOf(jwe, 'protected')),
    memberOf(jwe, 'unprotected'),
    memberOf(jwe, 'header'),
    ...(Array.isArray(recipients) ? recipients.map((each) => memberOf(each, 'header')) : []),
  ];
  const kids = headers.map((header) => memberOf(header, 'kid'));
  return [...new Set(kids.filter((kid): kid is string => typeof kid === 'string' && isKeyId(kid)))];
}

/** Core 12.3: the key that opens a wrapped round key. Undefined if the text is not one. */
export function wrappingKeyOf(text: string): string | undefined {
  const header = decodeHeader(/^([\w-]+)\.\.[\w-]+\.[\w-]+\.[\w-]+$/.exec(text)?.[1]);
  const isDirect = memberOf(header, 'alg') === 'dir' && memberOf(header, 'enc') === 'A256GCM';
  return isDirect ? keyIdsOf(text)[0] : undefined;
}
