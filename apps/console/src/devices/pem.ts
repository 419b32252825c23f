const BLOCK = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/;

/** The first certificate alone. A private key that stands beside it must not leave the browser. */
export function certificateIn(text: string): string {
  const [block] = BLOCK.exec(text) ?? [];
  if (block) return block;
  const what = text.includes('PRIVATE KEY')
    ? 'a private key, and no certificate'
    : 'no certificate';
  throw new Error(`That holds ${what}.`);
}

/** The certificate of a file in PEM or DER, as PEM. */
export function certificateOf(bytes: Uint8Array): string {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  // A certificate begins with one sequence in another, and a plain private key with a number.
  const isDer = text.startsWith('\x30\x82') && text.charAt(4) === '\x30';
  // PEM is ASCII, so dropping the zero bytes reads UTF-16 too.
  if (!isDer) return certificateIn(text.replaceAll('\0', ''));
  const lines = btoa(text).replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----`;
}
