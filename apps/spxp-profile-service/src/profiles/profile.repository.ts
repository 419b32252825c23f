import type { Paging } from '@doorward/contracts';
import { EntityRepository, OUTBOX_INDEXES, type OutboxIndex } from '@doorward/entities';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import { isProfileName, type Profile } from './profile.js';

type Index = 'user' | 'token' | 'expiry';

export const PROFILES: CollectionSpec<Profile, Index | 'identity' | OutboxIndex> = {
  name: 'spxpProfiles',
  indexes: {
    identity: { unique: true, key: ({ deleted, name }) => (deleted ? undefined : [name]) },
    user: { key: ({ deleted, userId, name }) => (deleted || !userId ? undefined : [userId, name]) },
    token: {
      unique: true,
      key: ({ reservation }) => (reservation ? [reservation.digest] : undefined),
    },
    expiry: { key: ({ reservation }) => (reservation ? [reservation.expiresAt] : undefined) },
    ...OUTBOX_INDEXES,
  },
};

export class ProfileRepository extends EntityRepository<Profile, Index> {
  static async open(store: Store): Promise<ProfileRepository> {
    return new ProfileRepository(await store.collection(PROFILES));
  }

  async findByName(name: string): Promise<Stored<Profile> | undefined> {
    return isProfileName(name) ? this.collection.find('identity', [name]) : undefined;
  }

  findByToken(digest: string): Promise<Stored<Profile> | undefined> {
    return this.collection.find('token', [digest]);
  }

  list(name: string | null, userId: string | null, paging: Paging): Promise<Page<Profile>> {
    const equal = [userId, name].filter((part) => part !== null);
    return this.collection.scan(userId === null ? 'identity' : 'user', { ...paging, equal });
  }

  search(startsWith: string, paging: Paging): Promise<Page<Profile>> {
    return this.collection.scan('identity', { ...paging, startsWith });
  }

  ofUser(userId: string): AsyncGenerator<Profile[]> {
    return this.collection.pages('user', { equal: [userId], limit: 100 });
  }

  lapsedBy(now: number): AsyncGenerator<Array<Stored<Profile>>> {
    return this.collection.pages('expiry', { to: now, limit: 100, isPoll: true });
  }
}
