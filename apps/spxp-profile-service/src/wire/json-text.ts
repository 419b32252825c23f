// Signed JSON must come back as it was sent, and parsing it would round its numbers and reorder
// its keys. So it is taken apart as text. All here but `depthOf` expects valid JSON.

export interface Token {
  start: number;
  end: number;
}

const PUNCTUATION = '{}[]:,';
const SPACE = ' \t\r\n';
const AFTER_LITERAL = `${PUNCTUATION}${SPACE}"`;

function endOfString(text: string, start: number): number {
  let quote = text.indexOf('"', start + 1);
  for (; quote !== -1; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
  return text.length;
}

/** Each string, literal and punctuation mark. */
export function* tokensOf(text: string): Generator<Token> {
  for (let start = 0, end = 1; start < text.length; start = end++) {
    const first = text.charAt(start);
    if (SPACE.includes(first)) continue;
    if (first === '"') end = endOfString(text, start);
    else if (!PUNCTUATION.includes(first)) {
      while (end < text.length && !AFTER_LITERAL.includes(text.charAt(end))) end++;
    }
    yield { start, end };
  }
}

function stepOf(mark: string | undefined): number {
  if (mark === '{' || mark === '[') return 1;
  return mark === '}' || mark === ']' ? -1 : 0;
}

/** How deep the text nests, counted no further than one beyond `limit`. */
export function depthOf(text: string, limit: number): number {
  let [depth, deepest] = [0, 0];
  for (const { start } of tokensOf(text)) {
    depth += stepOf(text[start]);
    deepest = Math.max(deepest, depth);
    if (deepest > limit) break;
  }
  return deepest;
}

/** The text of each element of an array, or of each `"name":value` of an object. */
export function partsOf(text: string): string[] {
  const parts: string[] = [];
  let [depth, from] = [0, 0];
  for (const { start, end } of tokensOf(text)) {
    const step = stepOf(text[start]);
    if (depth === 0) from = end;
    else if (depth === 1 && (step < 0 || text[start] === ',')) {
      const part = text.slice(from, start).trim();
      if (part !== '') parts.push(part);
      from = end;
    }
    depth += step;
  }
  return parts;
}

export interface Member {
  name: string;
  /** The value's text. */
  value: string;
  /** Name and value, as written. */
  text: string;
}

export function membersOf(object: string): Member[] {
  return partsOf(object).map((text) => {
    const nameEnd = endOfString(text, 0);
    const value = text.slice(text.indexOf(':', nameEnd) + 1).trim();
    return { name: JSON.parse(text.slice(0, nameEnd)) as string, value, text };
  });
}

/** The members of an object, without its braces, from the text of each value. */
export function joinMembers(members: Iterable<readonly [name: string, value: string]>): string {
  return Array.from(members, ([name, value]) => `${JSON.stringify(name)}:${value}`).join();
}
