import { Keyring } from './keyring.js';

const keyring = new Keyring('0123456789abcdef0123456789abcdef');

test('a digest stays what stored data expects', () => {
  // HMAC-SHA-256 of "3:app5:token" under HKDF-SHA-256(secret, "doorward", purpose), by OpenSSL.
  expect(keyring.digest('endpoint-token', 'app', 'token')).toBe(
    'VJBgslRRMQr3pwyY7UukD-kaMeGSfqLErAR3DSSFkDc',
  );
});

test('secret, purpose and the borders between parts each change the digest', () => {
  const digests = [
    keyring.digest('one', 'ab', 'c'),
    keyring.digest('one', 'a', 'bc'),
    keyring.digest('one', 'ab1:c'),
    keyring.digest('two', 'ab', 'c'),
    new Keyring('another').digest('one', 'ab', 'c'),
  ];
  expect(new Set(digests).size).toBe(5);
});

test('what is sealed opens with its secret and purpose alone, and only if untouched', () => {
  const sealed = keyring.seal('one', 'Zoë');
  const flipped = Buffer.from(sealed, 'base64url').map((byte, i) => (i === 12 ? byte ^ 1 : byte));

  expect(keyring.unseal('one', sealed)).toBe('Zoë');
  expect(keyring.seal('one', 'Zoë')).not.toBe(sealed);
  expect(() => keyring.unseal('two', sealed)).toThrow('authenticate');
  expect(() => new Keyring('another').unseal('one', sealed)).toThrow('authenticate');
  expect(() => keyring.unseal('one', flipped.toString('base64url'))).toThrow('authenticate');
});
