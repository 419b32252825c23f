import type { Collection, CollectionSpec, Store } from '@doorward/store';
import type { Media } from './media.js';

interface Chunk {
  readonly id: string;
  readonly profileId: string;
  readonly mediaId: string;
  readonly base64: string;
}

/** Small, since deleting reads them. */
const BATCH = 8;

const CHUNKS: CollectionSpec<Chunk, 'media'> = {
  name: 'spxpChunks',
  indexes: { media: { key: ({ profileId, mediaId }) => [profileId, mediaId] } },
};

export class ChunkRepository {
  constructor(private readonly collection: Collection<Chunk, 'media'>) {}

  static async open(store: Store): Promise<ChunkRepository> {
    return new ChunkRepository(await store.collection(CHUNKS));
  }

  async get({ id }: Media, index: number): Promise<Buffer | undefined> {
    const chunk = await this.collection.get(`${id}/${index}`);
    return chunk && Buffer.from(chunk.base64, 'base64');
  }

  async add(
    { id, profileId }: Media,
    index: number,
    bytes: Buffer,
    deadline: number,
  ): Promise<void> {
    const chunk = {
      id: `${id}/${index}`,
      profileId,
      mediaId: id,
      base64: bytes.toString('base64'),
    };
    await this.collection.insert(chunk, deadline);
  }

  removeOf({ id, profileId }: Media): Promise<void> {
    return this.collection.deleteAll('media', { equal: [profileId, id], limit: BATCH });
  }

  purge(profileId: string): Promise<void> {
    return this.collection.deleteAll('media', { equal: [profileId], limit: BATCH });
  }
}
