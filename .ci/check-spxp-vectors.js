// Checks the built signature code and canonical JSON against the vectors in the given file.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as canonical from '../dist/apps/spxp-profile-service/src/signatures/canonical-json.js';
import { signatureOf } from '../dist/apps/spxp-profile-service/src/signatures/signature.js';
import { JsonObject } from '../dist/apps/spxp-profile-service/src/wire/json-object.js';

const vectors = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const forms = [...vectors.canonical, ...vectors.canonicalDisputed];
const { keys, signed } = vectors;
assert.ok(forms.length > 0 && signed.some(({ valid }) => valid), 'The file holds no vectors.');

for (const { input, output } of forms) {
  assert.equal(canonical.canonicalJson(canonical.parseUnambiguous(input)), output, input);
}

const verifies = (object, key) => signatureOf(new JsonObject(JSON.stringify(object))).isBy(key);
for (const { section, object, signer, valid } of signed) {
  const key = keys[signer];
  const stranger = Object.values(keys).find(({ crv, x }) => crv === key.crv && x !== key.x);
  assert.equal(verifies(object, key), valid, section);
  assert.equal(verifies({ ...object, seqts: 'x', private: [] }, key), valid, `${section}, served`);
  assert.equal(verifies({ ...object, added: '' }, key), false, `${section}, altered`);
  assert.equal(verifies(object, { ...key, x: stranger.x }), false, `${section}, by another key`);
}
console.log(`${signed.length} signatures and ${forms.length} canonical forms agree.`);
