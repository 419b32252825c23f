import iconv from 'iconv-lite';
import type { SourceFile } from './source-file.js';

export const LEGACY_ENCODING = 'windows-1252';

/** By how a file begins, in hex. A longer mark stands before one that it begins with. */
const MARKS: Array<[start: RegExp, encoding: string]> = [
  [/^efbbbf/, 'utf-8'],
  [/^fffe0000/, 'utf-32le'],
  [/^0000feff/, 'utf-32be'],
  [/^fffe/, 'utf-16le'],
  [/^feff/, 'utf-16be'],
];

const NOT_TEXT: Array<[start: RegExp, problem: string]> = [
  [/^(504b0304|d0cf11e0)/, 'The file is a workbook or a ZIP archive. Save the sheet as CSV.'],
  [/^1f8b/, 'The file is compressed. Unpack it, or pipe it in and give - as its name.'],
];

/** Column names and separators are ASCII, so in UTF-16 every other byte of them is zero. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const zerosAt = (parity: number): number =>
    start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) <= start.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** It takes the whole file, since the first accent may be in the last line. */
async function utf8OrLegacy(file: SourceFile): Promise<string> {
  const decoder = new TextDecoder();
  let hasStrayBytes = false;
  for await (const chunk of file.chunks()) {
    const text = decoder.decode(chunk, { stream: true });
    // One sequence that is UTF-8 settles it. Stray bytes beside it are then reported by line.
    if (/[\u0080-\uFFFC]/.test(text) || chunk.includes('\uFFFD')) return 'utf-8';
    hasStrayBytes ||= text.includes('\uFFFD');
  }
  return hasStrayBytes || decoder.decode() !== '' ? LEGACY_ENCODING : 'utf-8';
}

/** A byte-order mark counts for more than what the user has `stated`. */
export async function encodingOf(file: SourceFile, stated?: string): Promise<string> {
  if (stated !== undefined && !iconv.encodingExists(stated)) {
    throw new Error('--encoding names none that is known, such as windows-1250.');
  }
  const first = await file.chunks().next();
  const start = first.done ? Buffer.alloc(0) : first.value.subarray(0, 1024);
  const matches = ([pattern]: [RegExp, string]): boolean => pattern.test(start.toString('hex'));
  const [, problem] = NOT_TEXT.find(matches) ?? [];
  if (problem) throw new Error(problem);
  return MARKS.find(matches)?.[1] ?? stated ?? unmarkedUtf16(start) ?? utf8OrLegacy(file);
}

/** Not with TextDecoder: some releases of Node read Windows-1252 as Latin-1, which has no €. */
export async function* textOf(file: SourceFile, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of file.chunks()) yield decoder.write(chunk);
  yield decoder.end() ?? '';
}
