import { isUtf8 } from 'node:buffer';
import type { FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { Refusal } from '@doorward/errors';

export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';

/** RestAuth's three data types in one media type. A list is written in parts, to be streamed. */
export interface Format {
  readonly type: string;
  string(value: string): string;
  dictionary(values: Record<string, string>): string;
  readonly list: { open: string; item(value: string): string; separator: string; close: string };
}

const field = (name: string, value: string): string =>
  new URLSearchParams([[name, value]]).toString();

export const JSON_FORMAT: Format = {
  type: JSON_TYPE,
  // The specification dates from when JSON had no strings at its top level.
  string: (value) => JSON.stringify([value]),
  dictionary: (values) => JSON.stringify(values),
  list: { open: '[', item: (value) => JSON.stringify(value), separator: ',', close: ']' },
};

const FORM_FORMAT: Format = {
  type: FORM_TYPE,
  string: (value) => field('str', value),
  dictionary: (values) => new URLSearchParams(Object.entries(values)).toString(),
  list: { open: '', item: (value) => field('list', value), separator: '&', close: '' },
};

const FORMATS = [JSON_FORMAT, FORM_FORMAT];
const OFFERS = FORMATS.map(({ type }) => `${type};charset=utf-8`);

/** Undefined if the client accepts neither. */
export function formatFor({ headers: { accept } }: FastifyRequest): Format | undefined {
  if (!accept || accept === JSON_TYPE || accept === '*/*') return JSON_FORMAT;
  return FORMATS[OFFERS.indexOf(new Negotiator({ headers: { accept } }).mediaType(OFFERS) ?? '')];
}

/** Unlike URLSearchParams it refuses a bad escape, where two passwords would become one. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    throw new Refusal('invalid', 'The form holds an escape that is not percent-encoded UTF-8.');
  }
}

/** A form as a dictionary. The fields named in `lists` may repeat, and are lists. */
export function parseFormDictionary(body: Buffer, lists: string[]): object {
  if (!isUtf8(body)) throw new Refusal('invalid', 'The body is not UTF-8.');
  const fields = new Map<string, string[]>();
  for (const pair of body.toString().split('&').filter(Boolean)) {
    const at = pair.indexOf('=');
    if (at < 0) throw new Refusal('invalid', 'Each field of a form must be name=value.');
    const name = decode(pair.slice(0, at));
    const values = fields.get(name) ?? [];
    if (values.length > 0 && !lists.includes(name))
      throw new Refusal('invalid', 'The form has a field twice.');
    values.push(decode(pair.slice(at + 1)));
    fields.set(name, values);
  }
  return Object.fromEntries(
    [...fields].map(([name, values]) => [name, lists.includes(name) ? values : values[0]]),
  );
}
