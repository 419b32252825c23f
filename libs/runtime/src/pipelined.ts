/** Maps one item ahead of the reader, so that this process and a server work at the same time. */
export async function* pipelined<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  map: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const running: Array<Promise<Result>> = [];
  try {
    for await (const item of items) {
      const result = map(item);
      // It may fail before its turn, and is reported then.
      result.catch(() => undefined);
      running.push(result);
      if (running.length > 1) yield* running.splice(0, 1);
    }
    yield* running.splice(0);
  } finally {
    await Promise.allSettled(running);
  }
}
