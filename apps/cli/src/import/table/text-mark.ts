import { looksDamaged } from './damage.js';

const FORMULA = String.raw`\s*[=+\-@＝＋－＠]`;
const STARTS_FORMULA = new RegExp(`^${FORMULA}`);
/** Where lists are separated by semicolons, a spreadsheet starts a cell at one, quoted or not. */
const INNER_CELL = new RegExp(`;(?=['"]*${FORMULA})`, 'g');
const MARKED_INNER_CELL = new RegExp(`;'(?=['"]*${FORMULA})`, 'g');

/** Text that already begins with apostrophes gets one more, so that the mark can be told apart. */
function needsMark(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return STARTS_FORMULA.test(bare) || bare !== bare.trim() || looksDamaged(bare);
}

/** Puts an apostrophe before what a spreadsheet would run, or an import would trim or refuse. */
export function markAsText(text: string): string {
  return (needsMark(text) ? "'" : '') + text.replace(INNER_CELL, ";'");
}

export const isMarked = (cell: string): boolean => cell.startsWith("'") && needsMark(cell);

/** The reverse of `markAsText`. */
export function unmarked(cell: string): string {
  return cell.slice(isMarked(cell) ? 1 : 0).replace(MARKED_INNER_CELL, ';');
}
