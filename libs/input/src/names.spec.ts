import fc from 'fast-check';
import { assertUsableName, normaliseName } from './names.js';

test('a stored name is found under itself', () => {
  const marks = fc.string({ unit: fc.constantFrom(...'aJİΣǅ\u0301\u030C\u0323\u00AD\u200D') });
  fc.assert(
    fc.property(fc.oneof(marks, fc.string({ unit: 'binary' })), (text) => {
      const stored = normaliseName(text);
      expect(normaliseName(stored)).toBe(stored);
    }),
    { numRuns: 1000 },
  );
});

test.each(['\u00C9VA', 'E\u0301va', 'é\u00ADva', '\uFEFFéva'])('%j is éva', (text) => {
  expect(normaliseName(text)).toBe('éva');
});

test('a name may hold spaces and any script, and no odd space or direction mark', () => {
  expect(() => assertUsableName('username', 'mati 愑 a/b')).not.toThrow();
  expect(() => assertUsableName('username', 'a\u00A0b')).toThrow('U+00A0');
  expect(() => assertUsableName('username', 'a\u202Eb')).toThrow('U+202E');
});
