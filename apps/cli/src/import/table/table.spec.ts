import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { onCleanUp, temporaryFolder } from '@doorward/testing';
import { csvLines } from '../../export/csv-lines.js';
import { SourceFile } from './source-file.js';
import { Table } from './table.js';

const COLUMNS = {
  required: [['appName'], ['endpointId']],
  optional: ['password', 'id'],
  readOnly: ['createdAt'],
  secret: 'password',
};

const folder = temporaryFolder();
let serial = 0;

async function open(content, options = {}) {
  const path = join(folder, String(++serial));
  writeFileSync(path, content);
  const file = await SourceFile.open(path);
  onCleanUp(() => file.close());
  return { path, table: await Table.of(file, COLUMNS, options) };
}

async function rowsOf(table, rows = []) {
  for await (const some of table.rows()) rows.push(...some);
  return rows;
}
const read = async (content, options?) => rowsOf((await open(content, options)).table);
const cellsIn = async (content, options?) =>
  (await read(content, options)).map((row) => row.cells ?? row);

const HEAD = 'appName,endpointId,password\n';
const BODY = 'Café €,007,a b\nŠkoda,0012,\n';
const CLEAN = HEAD + BODY;
const CELLS = [
  { appName: 'Café €', endpointId: '007', password: 'a b' },
  { appName: 'Škoda', endpointId: '0012' },
];
const JSONL = CELLS.map((cells) => `${JSON.stringify(cells)}\n`).join('');

const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows1252 = (text) =>
  Buffer.from(text.replaceAll('€', '\x80').replaceAll('Š', '\x8a'), 'latin1');

describe.each([
  ['CSV', CLEAN],
  ['JSON Lines', JSONL],
])('%s gives the same rows, with their leading zeros', (_, text) => {
  test.each([
    ['when clean', text],
    ['with a BOM', `\uFEFF${text}`],
    ['in UTF-16 LE', utf16(`\uFEFF${text}`)],
    ['in UTF-16 BE', utf16(`\uFEFF${text}`).swap16()],
    ['in UTF-16 LE without a mark', utf16(text)],
    ['in UTF-16 BE without a mark', utf16(text).swap16()],
    ['in Windows-1252', windows1252(text)],
    ['with CR LF', text.replaceAll('\n', '\r\n')],
    ['with CR', text.replaceAll('\n', '\r')],
    ['without a last line end', text.trimEnd()],
    ['with empty lines', `\n${text.replaceAll('\n', '\n \n\n')}`],
    ['with names in words', text.replaceAll('appName', 'App Name')],
    ['with names in snake case', text.replaceAll('appName', 'app_name')],
    ['with names in capitals', text.replaceAll('endpointId', ' ENDPOINT-ID ')],
    ['with spaces around a value', text.replace('007', ' 007\u00A0')],
  ])('%s', async (_, content) => expect(await cellsIn(content)).toEqual(CELLS));
});

test.each([
  ['semicolons', CLEAN.replaceAll(',', ';')],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['a sep= line', `sep=;\r\n${CLEAN.replaceAll(',', ';')}`],
  ['a sep= line with a delimiter of its own', `\uFEFF"sep=~"\n${CLEAN.replaceAll(',', '~')}`],
  ['a title', `Devices; 5" screens, March\n"as of today\n,,\n${CLEAN}`],
  ['a title that is also a column', `Password\n${CLEAN}`],
  ['rows of empty cells', `${HEAD},,\n${BODY}"", ,\n\x1a`],
  ['another order', 'password,endpointId,appName\na b,007,Café €\n,0012,Škoda\n'],
  ['empty columns', CLEAN.replace(/^(.+)$/gm, ',$1,,')],
  ['short rows', CLEAN.replace('0012,', '0012')],
  ['quotes', CLEAN.replace(/[^,\n]+/g, '"$&"')],
  ['spaces after its commas', CLEAN.replaceAll(',', ', ').replace('007', '"007"')],
  ['zeros kept by a formula', CLEAN.replace('007', '"=""007"""').replace('0012', '="0012"')],
  ['its header repeated', CLEAN.replace('Škoda', `${HEAD}Škoda`)],
  ['a read-only column', `createdAt,${HEAD}${BODY.replace(/^(?=.)/gm, '1/2/03,')}`],
  [
    'all that Excel does at once',
    utf16(`\uFEFFsep=\t\nDevices\t\t\n\t\t\n${CLEAN.replaceAll(',', '\t')}`.replace(/\n/g, '\r\n')),
  ],
])('CSV with %s gives the same rows', async (_, content) => {
  expect(await cellsIn(content)).toEqual(CELLS);
});

test('what was taken for granted is noted', async () => {
  const notesOn = async (content) => (await open(content)).table.notes;
  expect(await notesOn(`sep=,\n,,\n${CLEAN}`)).toEqual([]);
  expect(await notesOn(windows1252(`Title\n${CLEAN}`))).toEqual([
    expect.stringContaining('Windows-1252'),
    expect.stringContaining('line 2'),
  ]);
});

test('an encoding is told by the whole file, and characters survive the ends of chunks', async () => {
  const late = await cellsIn(windows1252(HEAD + `${'a'.repeat(99)},1,\n`.repeat(1500) + BODY));
  expect(late.slice(-2)).toEqual(CELLS);

  const appName = '€😀'.repeat(20);
  const text = HEAD + `${appName},1,\r\n`.repeat(1500);
  for (const content of [text, utf16(`\uFEFF${text}`)]) {
    const rows = await read(content);
    expect(rows.filter(({ cells }) => cells.appName !== appName)).toEqual([]);
    expect(rows.at(-1).line).toBe(1501);
  }
});

test('another encoding can be named, and two in one file are refused by line', async () => {
  const cyrillic = Buffer.from(`${HEAD}\xc4\xe0,1`, 'latin1');
  expect(await cellsIn(cyrillic, { encoding: 'cp1251' })).toMatchObject([{ appName: 'Да' }]);
  expect((await read(Buffer.concat([Buffer.from(CLEAN), windows1252('é,1')])))[2]).toEqual({
    line: 4,
    problem: expect.stringContaining('appName holds a broken character'),
  });
});

test('a password keeps its spaces, quotes and apostrophes', async () => {
  const cells = await cellsIn(`${HEAD}a,1, x \na,1,'=y\na,1,b"c\na,1,"d,""e"`);
  expect(cells.map(({ password }) => password)).toEqual([' x ', "'=y", 'b"c', 'd,"e']);
});

test('lines are counted as an editor counts them', async () => {
  const text = `sep=,\r\nTitle\r\n\r\ncreatedAt,${HEAD}"two\r\nlines",a,1\r\n\r\n,b,2\r\n`;
  expect((await read(text)).map(({ line }) => line)).toEqual([5, 8]);
});

test.each([
  ['a,1.2E+17,hunter2', 'endpointId is a number in scientific notation'],
  ['a,"1,23457E+17",hunter2', 'a spreadsheet has rounded it'],
  ['#REF!,1,hunter2', "appName holds a spreadsheet's error"],
  ['a,1,null', 'password holds a word for "no value"'],
  ['a,1,pass,hunter2', 'Cell 4 has no heading'],
  ['a,1,"hunter2\nb,2,c', 'A quote is never closed'],
  ['a,1,"hunter2\nb,2,c"', 'password runs over several lines'],
  ['Total: 2 rows', 'This is one cell of 3'],
])('the CSV row %j is reported by its line and cause', async (row, cause) => {
  const [, , faulty] = await read(CLEAN + row);
  expect(faulty).toEqual({ line: 4, problem: expect.stringContaining(cause) });
  expect(faulty.problem).not.toContain('hunter2');
});

test.each([
  ['{"password":hunter2}', 'not valid JSON'],
  ['["hunter2"]', 'not a JSON object'],
  ['{"password":"hunter2","password":"b"}', '"password" is there twice'],
  ['{"appName":"a","app_name":"hunter2"}', 'appName is there twice'],
  ['{"pasword":"hunter2"}', 'There is no column "pasword"'],
  ['{"endpointId":"1.2E+17"}', 'scientific notation'],
  ['{"password":"hunter2\\ud800"}', 'broken character'],
  ['x'.repeat(1_200_000), 'too long'],
])('JSON Lines reports bad line %# by its number and cause', async (row, cause) => {
  const [, , faulty] = await read(JSONL + row);
  expect(faulty).toEqual({ line: 3, problem: expect.stringContaining(cause) });
  expect(faulty.problem).not.toContain('hunter2');
});

test.each([
  ['The file is empty.', '\uFEFF\n'],
  ['The file has no header. A line must name the columns: appName, endpointId.', 'x,password'],
  ['Line 2: There is no column "pasword".', 'Title\nappName,endpointId,pasword'],
  ['Line 1: The header lacks endpointId.', 'appName,password'],
  ['Line 1: The column appName is there twice.', 'appName,endpointId,App Name'],
  ['The file is one JSON array.', JSON.stringify(CELLS)],
  ['Save the sheet as CSV.', 'PK\x03\x04'],
  ['The file is compressed.', gzipSync(CLEAN)],
])('a whole file is refused: %s', async (message, content) => {
  await expect(open(content)).rejects.toThrow(message);
});

test('an unknown column is passed over only on request', async () => {
  const text = `Room No,${HEAD}${BODY.replace(/^(?=.)/gm, '1,')}`;
  expect(await cellsIn(text, { ignoreColumn: ['room_no'] })).toEqual(CELLS);
});

test.each([
  ['rewritten', (path) => writeFileSync(path, CLEAN.replace('007', '666'))],
  ['extended', (path) => appendFileSync(path, 'a,666\n')],
  ['cut short', (path) => writeFileSync(path, HEAD)],
])('a file that is %s after one reading gives nothing new to the next', async (_, change) => {
  const { path, table } = await open(CLEAN);
  await rowsOf(table);
  change(path);
  const rows = [];
  await expect(rowsOf(table, rows)).rejects.toThrow('The file changed');
  expect(JSON.stringify(rows)).not.toContain('666');
});

test('no exported cell starts a formula, and each is read back as it was', async () => {
  const parts = fc.constantFrom(...`=+-@'", ;a1＝`, '1.2E+17', 'NULL');
  const names = fc.sample(fc.string({ unit: parts, minLength: 1, maxLength: 6 }), 3000);
  const text = csvLines([['endpointId', 'appName'], ...names.map((name) => ['1', name])]);
  expect(text).not.toMatch(/(^1,"?|;"*)\s*[=+\-@＝]/m);
  expect((await cellsIn(text)).map(({ appName }) => appName)).toEqual(names);
});
