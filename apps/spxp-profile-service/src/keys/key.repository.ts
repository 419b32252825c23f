import { DuplicateKey } from '@doorward/store';
import type { Collection, CollectionSpec, Range, Store, Stored } from '@doorward/store';
import { familyOf } from './key-id.js';
import type { KeyPath, NewKey } from './key-set.js';

/** One preparation of a package. Its keys wait out of sight until the exchange. */
export interface Offer {
  readonly id: string;
  readonly expiresAt: number;
}

export type Key = NewKey & {
  readonly id: string;
  readonly profileId: string;
  /** Null for a key that is in force. */
  readonly offer: Offer | null;
  readonly since: number;
  /** Of a publishing key: the timestamp of its latest request for a token. */
  readonly lastTimestamp?: number;
};

export type RoundKey = Extract<Key, { jwe: string }>;

/** A profile's keys in force, or those of one offer. */
export type Shelf = Pick<Key, 'profileId' | 'offer'>;

type Index = 'path' | 'wrapper' | 'round' | 'age' | 'expiry';

const BATCH = 500;

const prefixOf = ({ profileId, offer }: Shelf): string[] => [profileId, offer?.id ?? ''];
const isRoundInForce = (key: Key): key is RoundKey => key.offer === null && 'jwe' in key;

const KEYS: CollectionSpec<Key, Index> = {
  name: 'spxpKeys',
  indexes: {
    path: { unique: true, key: (key) => [...prefixOf(key), key.audience, key.group, key.round] },
    wrapper: { key: (it) => (isRoundInForce(it) ? [it.profileId, familyOf(it.kid)] : undefined) },
    round: { key: (it) => (isRoundInForce(it) ? [it.profileId, it.group, it.round] : undefined) },
    age: { key: (it) => (isRoundInForce(it) ? [it.profileId, it.group, it.since] : undefined) },
    expiry: { key: ({ offer }) => (offer ? [offer.expiresAt] : undefined) },
  },
};

export class KeyRepository {
  constructor(private readonly collection: Collection<Key, Index>) {}

  static async open(store: Store): Promise<KeyRepository> {
    return new KeyRepository(await store.collection(KEYS));
  }

  get(id: string): Promise<Stored<Key> | undefined> {
    return this.collection.get(id);
  }

  findInForce(profileId: string, path: KeyPath): Promise<Stored<Key> | undefined> {
    const prefix = prefixOf({ profileId, offer: null });
    return this.collection.find('path', [...prefix, path.audience, path.group, path.round]);
  }

  async wrappedByFamily(profileId: string, family: string): Promise<RoundKey[]> {
    const keys: RoundKey[] = [];
    const range = { equal: [profileId, family], limit: BATCH };
    for await (const page of this.collection.pages('wrapper', range)) {
      keys.push(...(page as RoundKey[]));
    }
    return keys;
  }

  /** When a round was first stored, if any key of it is in force. */
  async sinceOf(profileId: string, { group, round }: KeyPath): Promise<number | undefined> {
    return (await this.first('round', { equal: [profileId, group, round] }))?.since;
  }

  latestOf(profileId: string, group: string): Promise<Key | undefined> {
    return this.first('age', { equal: [profileId, group], descending: true });
  }

  pagesOf(shelf: Shelf): AsyncGenerator<Array<Stored<Key>>> {
    return this.collection.pages('path', { equal: prefixOf(shelf), limit: BATCH });
  }

  /** False if its place is taken. */
  async insert(key: Key, deadline: number): Promise<boolean> {
    return (await this.collection.insertIfFree(key, deadline)) !== undefined;
  }

  /** Conditional, so that a late repeat cannot bring back a key that has been deleted since. */
  async putInForce(waiting: Stored<Key>, since: number): Promise<void> {
    try {
      await this.collection.replace(waiting, { ...waiting, offer: null, since });
    } catch (error) {
      if (!(error instanceof DuplicateKey)) throw error;
      await this.collection.delete(waiting);
    }
  }

  /** False if the key is gone, or has seen this timestamp or a later one. */
  async advance(known: Stored<Key>, timestamp: number, deadline: number): Promise<boolean> {
    const edit = (key: Key): Key =>
      timestamp > (key.lastTimestamp ?? -Infinity) ? { ...key, lastTimestamp: timestamp } : key;
    return (await this.collection.update(known, edit, deadline))?.changed ?? false;
  }

  /** Removes all below the leading parts of a path. False if there is nothing. */
  async remove(shelf: Shelf, path: string[] = []): Promise<boolean> {
    const equal = [...prefixOf(shelf), ...path];
    if (!(await this.first('path', { equal }))) return false;
    await this.collection.deleteAll('path', { equal, limit: BATCH });
    return true;
  }

  removeOffersExpiredBy(time: number): Promise<void> {
    return this.collection.deleteAll('expiry', { to: time, limit: BATCH });
  }

  purge(profileId: string): Promise<void> {
    return this.collection.deleteAll('path', { equal: [profileId], limit: BATCH });
  }

  private async first(index: Index, range: Omit<Range, 'limit'>): Promise<Key | undefined> {
    return (await this.collection.scan(index, { ...range, limit: 1 })).items[0];
  }
}
