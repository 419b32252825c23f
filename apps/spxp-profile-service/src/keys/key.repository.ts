import { DuplicateKey } from '@doorward/store';
import type { Collection, CollectionSpec, Range, Store, Stored } from '@doorward/store';
import { pagesOf } from '../scheduling/yielding.js';
import { familyOf } from './key-id.js';
import { chargeOfKey, type KeyPath, type NewKey } from './key-set.js';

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

const BATCH = 256;
const FIRST_BATCH = 2;
/** Beyond any DOORWARD_SPXP_MAX_KEY_BYTES. A key from before that limit can have megabytes. */
const OVERSIZED_BYTES = 32_768;

const isOversized = (key: Key): boolean => chargeOfKey(key) > OVERSIZED_BYTES;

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

  wrappedByFamily(profileId: string, family: string): AsyncGenerator<RoundKey[]> {
    const pages: AsyncGenerator<Key[]> = this.pages('wrapper', { equal: [profileId, family] });
    return pages as AsyncGenerator<RoundKey[]>;
  }

  /** Descending, so that a key which comes into force meanwhile moves ahead of the scan. */
  async *chargesOf(profileId: string): AsyncGenerator<number> {
    for await (const keys of this.pages('path', { equal: [profileId], descending: true })) {
      yield keys.reduce((sum, key) => sum + chargeOfKey(key), 0);
    }
  }

  /** When a round was first stored, if any key of it is in force. */
  async sinceOf(profileId: string, { group, round }: KeyPath): Promise<number | undefined> {
    return (await this.first('round', { equal: [profileId, group, round] }))?.since;
  }

  latestOf(profileId: string, group: string): Promise<Key | undefined> {
    return this.first('age', { equal: [profileId, group], descending: true });
  }

  pagesOf(shelf: Shelf): AsyncGenerator<Array<Stored<Key>>> {
    return this.pages('path', { equal: prefixOf(shelf) });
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
    await this.deleteAll('path', { equal });
    return true;
  }

  removeOffersExpiredBy(time: number): Promise<void> {
    return this.deleteAll('expiry', { to: time, isPoll: true });
  }

  purge(profileId: string): Promise<void> {
    return this.deleteAll('path', { equal: [profileId] });
  }

  /** Pages grow for as long as their keys are small. */
  private pages(index: Index, range: Omit<Range, 'limit'>): AsyncGenerator<Array<Stored<Key>>> {
    return pagesOf(this.collection, index, { ...range, limit: FIRST_BATCH }, (page) =>
      page.some(isOversized) ? 1 : Math.min(page.length * 8, BATCH),
    );
  }

  /** Deleting in batches reads them, so the oversized go first. */
  private async deleteAll(index: Index, range: Omit<Range, 'limit'>): Promise<void> {
    let isEmpty = true;
    for await (const keys of this.pages(index, range)) {
      isEmpty = false;
      for (const key of keys.filter(isOversized)) await this.collection.delete(key);
    }
    if (!isEmpty) await this.collection.deleteAll(index, { ...range, limit: BATCH });
  }

  private async first(index: Index, range: Omit<Range, 'limit'>): Promise<Key | undefined> {
    return (await this.collection.scan(index, { ...range, limit: 1 })).items[0];
  }
}
