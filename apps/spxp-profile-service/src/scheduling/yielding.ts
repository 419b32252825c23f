// SQLite answers without leaving the event loop, so awaiting the store lets no other request in.
import { setImmediate } from 'node:timers/promises';
import { chunksOf } from '@doorward/runtime';
import type { Collection, Entity, Range, Stored } from '@doorward/store';

/** The items in slices of `size`, with a turn of the event loop between one and the next. */
export async function* slicesOf<T>(items: readonly T[], size: number): AsyncGenerator<T[]> {
  let isFirst = true;
  for (const slice of chunksOf(items, size)) {
    if (!isFirst) await setImmediate();
    isFirst = false;
    yield slice;
  }
}

/** Every page of a range, likewise. `limitAfter` may choose each further page's size. */
export async function* pagesOf<T extends Entity, Index extends string>(
  collection: Collection<T, Index>,
  index: Index,
  range: Range,
  limitAfter: (page: T[]) => number = () => range.limit,
): AsyncGenerator<Array<Stored<T>>> {
  for (let wanted = range; ; await setImmediate()) {
    const { items, next } = await collection.scan(index, wanted);
    if (items.length > 0) yield items;
    if (!next) return;
    wanted = { ...range, cursor: next, limit: limitAfter(items) };
  }
}
