export type Fields = Record<string, unknown>;

/** Control and direction characters as escapes, so that a name cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function cell(value: unknown): string {
  if (value === null || value === undefined) return '-';
  return printable(typeof value === 'string' ? value : JSON.stringify(value));
}

/** Resolves once written, so that a long list keeps pace with its reader. */
export function write(text: string): Promise<void> {
  if (process.stdout.listenerCount('error') === 0) process.stdout.on('error', () => undefined);
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error) => (error ? reject(error) : resolve()));
  });
}

/** Aligned columns. They only widen, so that a table printed page by page stays readable. */
function tabulate(rows: unknown[][], widths: number[] = []): string {
  const cells = rows.map((row) => row.map(cell));
  for (const row of cells) {
    row.forEach((text, i) => (widths[i] = Math.max(widths[i] ?? 0, text.length)));
  }
  const line = (row: string[]): string =>
    row.map((text, i) => text.padEnd(widths[i] ?? 0)).join('  ');
  return cells.map((row) => `${line(row).trimEnd()}\n`).join('');
}

/** One entity: a field a line, or JSON. */
export function printOne(fields: Fields, json: boolean): Promise<void> {
  return write(json ? `${JSON.stringify(fields)}\n` : tabulate(Object.entries(fields)));
}

/** Entities as they arrive: a table of the given columns, or one JSON array. */
export async function printMany(
  pages: AsyncIterable<Fields[]> | Fields[][],
  columns: string[],
  json: boolean,
): Promise<void> {
  const header = columns.map((name) => name.replace(/[A-Z]/g, ' $&').toUpperCase());
  const widths: number[] = [];
  let first = true;
  for await (const items of pages) {
    if (items.length === 0) continue;
    const rows = items.map((item) => columns.map((name) => item[name]));
    await write(
      json
        ? (first ? '[' : ',\n') + items.map((item) => JSON.stringify(item)).join(',\n')
        : tabulate(first ? [header, ...rows] : rows, widths),
    );
    first = false;
  }
  if (json) await write(first ? '[]\n' : ']\n');
  else if (first) console.error('None found.');
}
