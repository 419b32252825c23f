import fc from 'fast-check';
import { Ecap } from '@doorward/contracts';
import { codecFor } from './codec.js';

const codec = codecFor(Ecap.tokenRevoked.schema);
const text = fc.string({ unit: 'binary' });
const event = fc.record({
  correlationId: text,
  timestamp: fc.nat(),
  timeout: fc.nat(),
  appName: text,
  endpointId: text,
  tokenIds: fc.array(text),
  originatorReplicaId: text,
});

test('any record decodes to what was encoded', () => {
  fc.assert(
    fc.property(
      event,
      (value) => void expect({ ...codec.decode(codec.encode(value)) }).toEqual({ ...value }),
    ),
  );
});

// Five empty or zero fields come before the array.
const withArray = (...bytes) => Buffer.of(0, 0, 0, 0, 0, ...bytes, 0);

test("an array in Java's blocking form, with sizes, is read", () => {
  expect(codec.decode(withArray(1, 4, 2, 0x61, 1, 4, 2, 0x62, 0)).tokenIds).toEqual(['a', 'b']);
});

test.each([
  ['claims two billion items', withArray(0xfe, 0xff, 0xff, 0xff, 0x0f, 0)],
  ['holds a string of negative length', withArray(2, 3, 0)],
])('an array that %s does not decode', (_, bytes) => {
  expect(codec.decode(bytes)).toBeUndefined();
});
