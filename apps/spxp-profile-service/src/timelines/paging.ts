import type { SpxpPaging } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { formatDocument, type Document, type Sight } from '../documents/document.js';
import { formatTimestamp, parseTimestamp } from '../wire/timestamp.js';
import type { Span } from './item.js';

const USUAL_MAX = 50;
const HIGHEST_MAX = 100;

export interface Wanted extends Span {
  readonly max: number;
}

export interface TimelinePage {
  items: Array<{ seqts: number; document: Document }>;
  /** Whether the span holds older items. */
  more: boolean;
}

/** Core 10.4. Both `before` and `after` are exclusive. */
export function wantedBy({ max, before, after }: SpxpPaging): Wanted {
  if (max !== null && !/^-?\d+$/.test(max)) {
    throw new Refusal('invalid', 'max must be a whole number.');
  }
  const end = before === null ? Infinity : parseTimestamp('before', before);
  const start = after === null ? -Infinity : parseTimestamp('after', after);
  if (end < start) throw new Refusal('invalid', 'before must not be earlier than after.');
  return {
    max: Math.min(Math.max(Number(max ?? USUAL_MAX), 1), HIGHEST_MAX),
    from: Math.max(start + 1, 0),
    to: end - 1,
  };
}

export function formatPage({ items, more }: TimelinePage, sight: Sight): string {
  const data = items.map(({ seqts, document }) =>
    formatDocument(document, sight, `"seqts":"${formatTimestamp(seqts)}"`),
  );
  return `{"data":[${data.join()}],"more":${more}}`;
}
