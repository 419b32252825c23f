import { z } from 'zod';
import type { Paging } from '@doorward/contracts';
import { cursorOfPlace, placeOf, type Page } from '@doorward/store';

/** Whose list goes on, and its own cursor. */
const Place = z.tuple([z.string(), z.string().nullable()]);

/**
 * A page of the lists of several applications or realms, one after the other. `owners` is sorted.
 * A cursor only chooses among them, so no cursor leads to another's list.
 */
export async function pageAcross<T>(
  owners: readonly string[],
  { cursor, limit }: Paging,
  read: (owner: string, paging: Paging) => Promise<Page<T>>,
): Promise<Page<T>> {
  const [first, within] = cursor ? placeOf(cursor, Place) : ['', null];
  const items: T[] = [];
  for (const owner of owners.filter((it) => it >= first)) {
    if (items.length >= limit) return { items, next: cursorOfPlace([owner, null]) };
    const paging = { cursor: owner === first ? within : null, limit: limit - items.length };
    const page = await read(owner, paging);
    items.push(...page.items);
    if (page.next !== null) return { items, next: cursorOfPlace([owner, page.next]) };
  }
  return { items, next: null };
}
