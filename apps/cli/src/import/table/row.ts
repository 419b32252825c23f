/** By column name. An empty cell is absent. CSV has only text; JSON Lines any JSON value. */
export type Cells = Record<string, unknown>;

export interface Faulty {
  line: number;
  problem: string;
}

/** `line` is where the row begins in the file, counted from 1. */
export type Row = { line: number; cells: Cells } | Faulty;

/** What is wrong with one row. It quotes no cell that could be a secret. */
export class RowProblem extends Error {}

/** What `read` makes of a line, or else what is wrong with that line. */
export function orFaulty<T>(line: number, read: () => T): T | Faulty {
  try {
    return read();
  } catch (error) {
    if (error instanceof RowProblem) return { line, problem: error.message };
    throw error;
  }
}

export const LINE_END = /\r\n|\n|\r/;

/** Far beyond any lawful row. Without it, one open quote would draw the whole file into memory. */
export const MAX_ROW_LENGTH = 1 << 20;
