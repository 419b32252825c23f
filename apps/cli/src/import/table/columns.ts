import { RowProblem } from './row.js';

/** The columns of one kind of file, by the admin API's field names. */
export interface ColumnSpec {
  /** A file must have one of each list. */
  required: string[][];
  optional: string[];
  /** What an export shows and an import cannot set. */
  readOnly: string[];
  secret?: string;
}

/** Spaces around a value are a slip, but a password may well begin or end with one. */
export const trimmed = (column: string, text: string): string =>
  column === 'password' && text.trim() !== '' ? text : text.trim();

const plain = (name: string): string =>
  name
    .normalize('NFKC')
    .replace(/[\s\p{Cf}\p{Pd}_.:*]/gu, '')
    .toLowerCase();

/** Finds columns by their names in any letter case and spacing. */
export class Columns {
  /** Null for a column that is known, and passed over. */
  private readonly known = new Map<string, string | null>();
  private readonly used: string[];

  constructor(
    readonly spec: ColumnSpec,
    ignored: string[] = [],
  ) {
    this.used = [...spec.required.flat(), ...spec.optional];
    for (const name of this.used) this.known.set(plain(name), name);
    for (const name of [...spec.readOnly, ...ignored]) this.known.set(plain(name), null);
  }

  /** How many of these headings are the names of columns. */
  countIn(headings: string[]): number {
    return headings.filter((heading) => plain(heading) && this.known.has(plain(heading))).length;
  }

  /** The column under each heading: null if it is passed over, undefined if it has no name. */
  of(headings: string[]): Array<string | null | undefined> {
    const names = headings.map((heading) => this.known.get(plain(heading)));
    const unknown = headings.filter((heading, i) => names[i] === undefined && plain(heading));
    if (unknown.length > 0) {
      const quoted = unknown.map((heading) => JSON.stringify(heading.trim().slice(0, 64)));
      throw new RowProblem(
        `There is no column ${quoted.join(' or ')}. Use ${this.used.join(', ')}, or pass it over with --ignore-column.`,
      );
    }
    const repeated = names.find((name, i) => name && names.indexOf(name) < i);
    if (repeated) throw new RowProblem(`The column ${repeated} is there twice.`);
    return names;
  }

  /** The required columns that these headings lack, in words. */
  missingFrom(headings: string[]): string[] {
    const names = headings.map((heading) => this.known.get(plain(heading)));
    return this.spec.required
      .filter((choices) => !choices.some((name) => names.includes(name)))
      .map((choices) => choices.join(' or '));
  }
}
