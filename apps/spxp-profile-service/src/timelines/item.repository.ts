import { DuplicateKey, Relay, dueIndex } from '@doorward/store';
import type { Collection, CollectionSpec, Store, Stored } from '@doorward/store';
import { compact } from '../documents/compact.js';
import { readCompact } from '../documents/read-compact.js';
import { sweepSingly } from '../scheduling/sweep-singly.js';
import { pagesOf } from '../scheduling/yielding.js';
import { idOf, type Item, type Line, type Span } from './item.js';

type Index = 'position' | 'origin' | 'unlisted' | 'expiry' | 'due';

/** For items that are known to be small. Any other may have megabytes, and is read alone. */
const BATCH = 20;

const ITEMS: CollectionSpec<Item, Index> = {
  name: 'spxpItems',
  indexes: {
    position: { unique: true, key: ({ profileId, kind, position }) => [profileId, kind, position] },
    origin: { unique: true, key: ({ origin }) => (origin === undefined ? undefined : [origin]) },
    unlisted: {
      key: ({ document, followUps, profileId, kind, seqts }) =>
        document && followUps.length > 0 ? [profileId, kind, seqts] : undefined,
    },
    expiry: { key: ({ expiresAt }) => (expiresAt === undefined ? undefined : [expiresAt]) },
    due: dueIndex,
  },
};

export class ItemRepository {
  constructor(private readonly collection: Collection<Item, Index>) {}

  static async open(store: Store): Promise<ItemRepository> {
    return new ItemRepository(await store.collection(ITEMS));
  }

  get(line: Line, seqts: number): Promise<Stored<Item> | undefined> {
    return readCompact(this.collection, idOf(line, seqts), (item) => {
      const document = item.document && compact(item.document);
      return document ? { ...item, document } : undefined;
    });
  }

  /** The last item, if it comes after this position. */
  async lastAfter({ profileId, kind }: Line, position: number): Promise<Item | undefined> {
    const range = { equal: [profileId, kind], from: position + 1, descending: true, limit: 1 };
    return (await this.collection.scan('position', range)).items[0];
  }

  /** The items whose listings may not all be written yet, newest first. */
  async *unlisted({ profileId, kind }: Line, span: Span): AsyncGenerator<Stored<Item>> {
    const range = { ...span, equal: [profileId, kind], descending: true, limit: 1 };
    for await (const page of pagesOf(this.collection, 'unlisted', range)) yield* page;
  }

  expiredBy(time: number): AsyncGenerator<Array<Stored<Item>>> {
    return pagesOf(this.collection, 'expiry', { to: time, limit: BATCH, isPoll: true });
  }

  findByOrigin(origin: string): Promise<Stored<Item> | undefined> {
    return this.collection.find('origin', [origin]);
  }

  /** Undefined if another item has taken its place. Throws DuplicateKey if one has its origin. */
  insert(item: Item, deadline: number): Promise<Stored<Item> | undefined> {
    return this.collection.insert(item, deadline).catch((error: unknown) => {
      if (error instanceof DuplicateKey && error.index !== 'origin') return undefined;
      throw error;
    });
  }

  /** Undefined if the edit changed nothing. */
  async update(
    known: Stored<Item>,
    edit: (current: Item) => Item,
    deadline: number,
  ): Promise<Stored<Item> | undefined> {
    const result = await this.collection.update(known, edit, deadline);
    return result?.changed ? result.entity : undefined;
  }

  relayTo(deliver: (items: Item[]) => Promise<void>): Relay<Item> {
    return new Relay(this.collection, deliver);
  }

  sweep(relay: Relay<Item>, now: number, stop: AbortSignal): Promise<void> {
    return sweepSingly(this.collection, relay, now, stop);
  }

  /** False if it has changed or gone since it was read. */
  delete(known: Stored<Item>): Promise<boolean> {
    return this.collection.delete(known);
  }

  /** Reads them in batches, so the large ones must have gone before. */
  purge(profileId: string): Promise<void> {
    return this.collection.deleteAll('position', { equal: [profileId], limit: BATCH });
  }
}
