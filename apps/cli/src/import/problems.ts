import type { z } from 'zod';
import { printable } from '../output.js';

/** What is wrong with a file. All of it is told at once, so that one round of mending is enough. */
export class Problems {
  private readonly lines: string[] = [];
  private count = 0;

  /** Beyond `mostShown` they are only counted. */
  constructor(private readonly mostShown = Infinity) {}

  add(subject: string, problem: string): void {
    if (++this.count <= this.mostShown) this.lines.push(`${subject}: ${problem}`);
  }

  /** Undefined, with its faults recorded, if `value` does not fit. No value is quoted. */
  parse<T>(subject: string, schema: z.ZodType<T>, value: unknown): T | undefined {
    const { data, error } = schema.safeParse(value);
    for (const { path, message } of error?.issues ?? []) {
      this.add([subject, path.join('.')].filter(Boolean).join(', '), message);
    }
    return data;
  }

  assertNone(hint = ''): void {
    const { count, lines } = this;
    if (count === 0) return;
    for (const line of lines) console.error(printable(line));
    if (count > lines.length) console.error(`And ${count - lines.length} more.`);
    throw new Error(
      `The file has ${count} ${count === 1 ? 'problem' : 'problems'}, so nothing was written.${hint}`,
    );
  }
}

export const subjectOf = (kind: string, name: string): string => `${kind} ${JSON.stringify(name)}`;
