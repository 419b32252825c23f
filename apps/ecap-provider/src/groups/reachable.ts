import { inBatches } from '@doorward/entities';

/**
 * Yields the nodes that can be reached from `start`, nearest first and each once, so a cycle does
 * no harm. An ID that `load` does not know is a dead end.
 */
export async function* reachable<Node>(
  start: readonly string[],
  load: (id: string) => Promise<Node | undefined>,
  neighboursOf: (node: Node) => Promise<readonly string[]>,
): AsyncGenerator<Node[]> {
  const seen = new Set<string>();
  for (let ids = start; ;) {
    const fresh = [...new Set(ids)].filter((id) => !seen.has(id));
    if (fresh.length === 0) return;
    for (const id of fresh) seen.add(id);
    const level = (await inBatches(fresh, load)).filter((node) => node !== undefined);
    yield level;
    ids = (await inBatches(level, neighboursOf)).flat();
  }
}
