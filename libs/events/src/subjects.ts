import { hash } from 'node:crypto';
import { ownershipKeyOf } from '@doorward/access/rights';
import type { ChangeEvent } from './event.js';

/** No user's text becomes part of a subject. */
export const ownerTokenOf = (ownershipKey: string): string =>
  hash('sha256', ownershipKey).slice(0, 32);

/** How an event's subject ends: in its type, and then its application or realm if it has one. */
export function subjectEndOf({ type, data }: ChangeEvent): string {
  const textOf = (value: unknown): string | undefined =>
    typeof value === 'string' ? value : undefined;
  const key = ownershipKeyOf({ appName: textOf(data.appName), realm: textOf(data.realm) });
  return key === undefined ? type : `${type}.${ownerTokenOf(key)}`;
}

/** A pattern is a type whose halves may be `*`. After it may come the one owner that is wanted. */
export function fits(subjectEnd: string, patterns: readonly string[]): boolean {
  const tokens = subjectEnd.split('.');
  return patterns.some((it) =>
    it.split('.').every((part, n) => part === '*' || part === tokens[n]),
  );
}

/** The same in NATS's wildcards. */
export function filtersOf(pattern: string): string[] {
  const [entity, what, owner] = pattern.split('.');
  if (owner !== undefined) return [pattern];
  return what === '*' ? [`${entity}.>`] : [pattern, `${pattern}.*`];
}
