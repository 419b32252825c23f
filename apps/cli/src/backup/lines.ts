const NEWLINE = 0x0a;

/** Far above any document: MongoDB's limit is 16 MiB, and JSON's escapes take six bytes at most. */
const MAX_LINE_BYTES = 128 << 20;

/**
 * The lines that each chunk completes, as bytes and with their ends. Node's readline also breaks
 * at U+2028, which JSON leaves unescaped, and has no bound on a line's length.
 */
export async function* linesOf(
  chunks: AsyncIterable<Buffer>,
  tooLong: () => Error,
): AsyncGenerator<Buffer[]> {
  let begun: Buffer[] = [];
  let begunBytes = 0;
  for await (const chunk of chunks) {
    const lines: Buffer[] = [];
    let start = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, start) + 1) > 0; start = end) {
      const rest = chunk.subarray(start, end);
      lines.push(begun.length > 0 ? Buffer.concat([...begun, rest]) : rest);
      [begun, begunBytes] = [[], 0];
    }
    begun.push(chunk.subarray(start));
    begunBytes += chunk.length - start;
    if (begunBytes > MAX_LINE_BYTES) throw tooLong();
    if (lines.length > 0) yield lines;
  }
}
