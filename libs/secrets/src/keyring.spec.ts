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
