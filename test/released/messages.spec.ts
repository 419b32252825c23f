import { readFileSync } from 'node:fs';
import avro from 'avsc';
import * as contracts from '@doorward/contracts';

// A record never changes once released, so that old and new replicas can run side by side. A new
// message adds a line to messages.json. A line there is never changed or removed.
test('every message has the subject and the shape that it was released with', () => {
  const fingerprintOf = ({ definition }) =>
    avro.Type.forSchema(definition).fingerprint().toString('hex');
  const current = Object.values(contracts)
    .flatMap((group) => Object.values(group))
    .filter((member) => member.request ?? member.schema)
    .map(({ scope = 'event', name, request, response, schema }) => [
      `${scope} ${name}`,
      (schema ? [schema] : [request, response]).map(fingerprintOf).join(' '),
    ]);

  expect(Object.fromEntries(current)).toEqual(
    JSON.parse(readFileSync('test/released/messages.json', 'utf8')),
  );
});
