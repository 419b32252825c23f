// Adds the fingerprints of new messages to test/released/messages/, a file for each protocol.
// It changes no line that is there: a record that has been released must stay as it is.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as contracts from '../dist/libs/contracts/src/index.js';
import { fingerprintsOf } from '../test/released/fingerprints.js';

for (const [key, fingerprint] of Object.entries(fingerprintsOf(contracts))) {
  const protocol = key.startsWith('doorward ') ? /^\w+ ([\w-]+)/.exec(key)[1] : 'kaa';
  const file = join(import.meta.dirname, `../test/released/messages/${protocol}.json`);
  const known = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  if (key in known) continue;
  writeFileSync(file, `${JSON.stringify({ ...known, [key]: fingerprint }, null, 2)}\n`);
}
