import { readFileSync, readdirSync } from 'node:fs';
import * as contracts from '@doorward/contracts';
import { fingerprintsOf } from './fingerprints.js';

// A record never changes once released, so that old and new replicas can run side by side.
// scripts/record-messages.js adds a line for a new message. None is ever changed or removed.
test('every message has the subject and the shape that it was released with', () => {
  const folder = 'test/released/messages';
  const recorded = readdirSync(folder).map((file) =>
    JSON.parse(readFileSync(`${folder}/${file}`, 'utf8')),
  );
  expect(fingerprintsOf(contracts)).toEqual(Object.assign({}, ...recorded));
});
