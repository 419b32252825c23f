import { RowProblem } from './row.js';

const SCIENTIFIC = /^\d([.,]\d+E\+?|E\+)\d{2,3}$/i;
const FORMULA_ERROR = /^#(N\/A|NAME\?|REF!|VALUE!|NUM!|NULL!|DIV\/0!|ERROR!)$/;
const NO_VALUE = /^(NULL|\\N|N\/A)$/;
/** Any of these may be a name, but taken for a secret it would be one that anyone can guess. */
const NO_SECRET = /^(null|none|nan|n\/?a|undefined|-)$/i;

export const roundedNumber = (column: string): RowProblem =>
  new RowProblem(
    `${column} is a number in scientific notation, like 1.2E+17: a spreadsheet has rounded it, and digits are lost. Format the column as text, and fill it again from its source.`,
  );

export const looksDamaged = (text: string): boolean =>
  [SCIENTIFIC, FORMULA_ERROR, NO_VALUE].some((pattern) => pattern.test(text));

/** Refuses what another program has left in place of the value that was meant. */
export function assertUndamaged(column: string, text: string, isSecret: boolean): void {
  if (SCIENTIFIC.test(text)) throw roundedNumber(column);
  if (FORMULA_ERROR.test(text)) {
    throw new RowProblem(`${column} holds a spreadsheet's error in place of a value.`);
  }
  if (NO_VALUE.test(text) || (isSecret && NO_SECRET.test(text))) {
    throw new RowProblem(`${column} holds a word for "no value". Leave it empty instead.`);
  }
}

export function assertDecoded(column: string, text: string): void {
  if (text.includes('\uFFFD') || !text.isWellFormed()) {
    throw new RowProblem(
      `${column} holds a broken character. Save the whole file as UTF-8, or name its --encoding.`,
    );
  }
}
