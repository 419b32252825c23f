import { EntityRepository, OUTBOX_INDEXES, type OutboxIndex } from '@doorward/entities';
import { type CollectionSpec, type Store, type Stored } from '@doorward/store';
import { pagesOf } from '../scheduling/yielding.js';
import { LEAST_CHARGE, type Media } from './media.js';

const BATCH = 1000;

const MEDIA: CollectionSpec<Media, 'identity' | 'expiry' | OutboxIndex> = {
  name: 'spxpMedia',
  indexes: {
    identity: { unique: true, key: (it) => (it.deleted ? undefined : [it.profileId, it.id]) },
    expiry: { key: ({ deleted, upload }) => (upload && !deleted ? [upload.expiresAt] : undefined) },
    ...OUTBOX_INDEXES,
  },
};

export class MediaRepository extends EntityRepository<Media, 'expiry'> {
  static async open(store: Store): Promise<MediaRepository> {
    return new MediaRepository(await store.collection(MEDIA));
  }

  /** What the profile's other objects and uploads count against its quota. */
  async chargeBeside({ profileId, id }: Media): Promise<number> {
    let bytes = 0;
    for await (const page of pagesOf(this.collection, 'identity', {
      equal: [profileId],
      limit: BATCH,
    })) {
      for (const other of page) if (other.id !== id) bytes += Math.max(other.size, LEAST_CHARGE);
    }
    return bytes;
  }

  abandonedBy(now: number): AsyncGenerator<Array<Stored<Media>>> {
    return this.collection.pages('expiry', { to: now, limit: BATCH, isPoll: true });
  }

  purge(profileId: string): Promise<void> {
    return this.collection.deleteAll('identity', { equal: [profileId], limit: BATCH });
  }
}
