import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { hmacUnder } from './hmac.js';

test("it is Node's HMAC, for texts of any length and script, one after the other", () => {
  const text = fc.string({ unit: 'binary', maxLength: 400, size: 'max' });
  const texts = fc.array(fc.oneof(text, fc.constantFrom('', '\ud800', '\uffff'.repeat(256))));
  const property = fc.property(
    fc.uint8Array({ minLength: 32, maxLength: 32 }),
    texts,
    (key, all) => {
      expect(all.map(hmacUnder(Buffer.from(key)))).toEqual(
        all.map((each) => createHmac('sha256', key).update(each).digest('base64url')),
      );
    },
  );
  fc.assert(property, { seed: 1 });
});
