import { z } from 'zod';
import type { Property } from '@doorward/contracts';

type Entries<Value> = z.ZodType<Array<{ name: string; value: Value }>>;

/** An object of texts, read as a list. Zod's own record would drop the key `__proto__`. */
export function dictionaryOf(): Entries<string>;
export function dictionaryOf(values: { nullable: true }): Entries<string | null>;
export function dictionaryOf({ nullable = false } = {}): Entries<string | null> {
  const isValue = (it: unknown): boolean => typeof it === 'string' || (nullable && it === null);
  const isDictionary = (it: unknown): boolean =>
    typeof it === 'object' && it !== null && !Array.isArray(it) && Object.values(it).every(isValue);
  return z
    .unknown()
    .refine(isDictionary, `must be a dictionary of strings${nullable ? ' and nulls' : ''}`)
    .meta({
      type: 'object',
      additionalProperties: { type: 'string', ...(nullable && { nullable }) },
    })
    .transform((it) =>
      Object.entries(it as Record<string, string | null>).map(([name, value]) => ({ name, value })),
    );
}

export function objectOf(properties: Property[]): Record<string, string> {
  return Object.fromEntries(properties.map(({ name, value }) => [name, value]));
}
