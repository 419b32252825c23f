import { DuplicateKey, Relay, dueIndex } from '@doorward/store';
import type { Collection, CollectionSpec, Store, Stored } from '@doorward/store';
import { idOf, type Item, type Line, type Span } from './item.js';

type Index = 'position' | 'origin' | 'unlisted' | 'due';

/** Small, since an item may have megabytes. */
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
    due: dueIndex,
  },
};

export class ItemRepository {
  constructor(private readonly collection: Collection<Item, Index>) {}

  static async open(store: Store): Promise<ItemRepository> {
    return new ItemRepository(await store.collection(ITEMS));
  }

  get(line: Line, seqts: number): Promise<Stored<Item> | undefined> {
    return this.collection.get(idOf(line, seqts));
  }

  async last({ profileId, kind }: Line): Promise<Item | undefined> {
    const range = { equal: [profileId, kind], descending: true, limit: 1 };
    return (await this.collection.scan('position', range)).items[0];
  }

  /** The items whose listings may not all be written yet. */
  unlisted({ profileId, kind }: Line, span: Span): AsyncGenerator<Item[]> {
    return this.collection.pages('unlisted', { ...span, equal: [profileId, kind], limit: BATCH });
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

  purge(profileId: string): Promise<void> {
    return this.collection.deleteAll('position', { equal: [profileId], limit: BATCH });
  }
}
