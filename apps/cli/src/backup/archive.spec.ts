import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Keyring } from '@doorward/secrets';
import { decode, encode } from './archive.js';

const keyring = new Keyring('one'.repeat(11));
const rowOf = (id, text) => ({ id, revision: 1, body: { text }, keys: {} });
const PIECES = [
  { table: { name: 'things', indexes: [] } },
  rowOf('a', 'active'),
  rowOf('b', 'line\nbreaks\r\u2028 {"checksum": 🙂'),
];

function backupOf(pieces) {
  const summary = { createdAt: '2030-01-01T00:00:00.000Z', snapshot: true, documents: 0 };
  return buffer(encode(Readable.from(pieces), keyring, summary));
}

async function read(bytes, under = keyring) {
  const pieces = [];
  await decode(Readable.from([bytes]), under);
  const summary = await decode(Readable.from([bytes]), under, async (it) => pieces.push(...it));
  return { ...summary, pieces };
}

const edited = (bytes, edit) => gzipSync(edit(gunzipSync(bytes).toString()));

test('pieces of any size and text come back', async () => {
  const pieces = [...PIECES, rowOf('c', 'ü'.repeat(1_000_000)), rowOf('d', '')];
  expect(await read(await backupOf(pieces))).toEqual({
    createdAt: '2030-01-01T00:00:00.000Z',
    snapshot: true,
    documents: 4,
    pieces,
  });
});

test('a file cut at any byte is refused as truncated', async () => {
  const whole = await backupOf(PIECES);
  for (let length = 0; length < whole.length; length++) {
    await expect(read(whole.subarray(0, length))).rejects.toThrow('truncated');
  }
});

test('a flipped bit is refused, unless it changes nothing', async () => {
  const whole = await backupOf(PIECES);
  const intact = await read(whole);
  for (let place = 0; place < whole.length; place++) {
    const bytes = Buffer.from(whole);
    bytes[place] ^= 1 << (place % 8);
    const outcome = await read(bytes).catch((error) => error.message);
    if (typeof outcome === 'string') expect(outcome).toMatch(/damaged|truncated/);
    else expect(outcome).toEqual(intact);
  }
});

test.each([
  ['a changed value', (text) => text.replace('active', 'actors'), 'damaged'],
  ['a missing row', (text) => text.replace(/^\{"id":"a".*\n/m, ''), 'damaged'],
  ['a row after the checksum', (text) => `${text}{"id":"z"}\n`, 'damaged'],
  ['no checksum', (text) => text.replace(/^\{"checksum.*\n/m, ''), 'truncated'],
  ['a later layout', (text) => text.replace(':1,', ':2,'), 'run a newer Doorward'],
  ['other text', () => 'id,name\n', 'not a Doorward backup'],
])('sound gzip around %s is refused', async (_, edit, message) => {
  await expect(read(edited(await backupOf(PIECES), edit))).rejects.toThrow(message);
});

test('a failure of the store leaves no checksum, but an error', async () => {
  async function* failing() {
    yield* PIECES;
    throw new Error('The disk is gone.');
  }
  await expect(backupOf(failing())).rejects.toThrow('The disk is gone.');
});
