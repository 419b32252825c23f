import { readFileSync } from 'node:fs';
import { ImportedHashes } from './imported-hashes.js';
import { Keyring } from './keyring.js';

const { password, hashes } = JSON.parse(readFileSync('test/restauth/foreign-hashes.json', 'utf8'));
const caps = { maxPbkdf2Iterations: 1000, maxBcryptCost: 4, maxPhpassCost: 9 };
const imported = new ImportedHashes(new Keyring('s'.repeat(32)), caps);
const base64 = (bytes) => Buffer.alloc(bytes).toString('base64');

test.each(hashes)('%s matches its password alone, and is stored unreadable', async (hash) => {
  const stored = imported.admit(hash);
  expect(stored).not.toContain(hash.slice(-20));
  expect(imported.holds(stored, hash)).toBe(true);
  for (const [guess, matches] of [
    [password, true],
    [`${password} `, false],
    ['', false],
    [hash, false],
  ]) {
    expect(await imported.matches(stored, guess)).toBe(matches);
  }
});

test.each([
  [`pbkdf2_sha256$1001$salt$${base64(32)}`, 'DOORWARD_MAX_PBKDF2_ITERATIONS'],
  [`pbkdf2_sha256$501$salt$${base64(64)}`, 'DOORWARD_MAX_PBKDF2_ITERATIONS'],
  [`bcrypt$$2b$05$${'a'.repeat(53)}`, 'DOORWARD_MAX_BCRYPT_COST'],
  [`phpass$$P$8${'a'.repeat(30)}`, 'DOORWARD_MAX_PHPASS_COST'],
  [`drupal7$$S$z${'a'.repeat(51)}`, 'DOORWARD_MAX_PHPASS_COST'],
])('%s asks for more than %s allows', (hash, variable) => {
  expect(() => imported.admit(hash)).toThrow(variable);
});

test.each([
  ['crypt$$abJnggxhB/yWI', 'crypt'],
  [`nthash$${'a'.repeat(32)}`, 'nthash'],
  [`sha1$salt$${'a'.repeat(32)}`, 'sha1'],
  [`pbkdf2_sha256$10$salt$${base64(1)}`, 'pbkdf2_sha256'],
  [`pbkdf2_sha256$0$salt$${base64(32)}`, 'pbkdf2_sha256'],
  ['a clear password', 'unknown'],
])('%s is refused, naming only its algorithm', (hash, algorithm) => {
  expect(() => imported.admit(hash)).toThrow(
    `The password hash (${algorithm}) is malformed or not supported.`,
  );
});
