import type { SpxpDocumentKind } from '@doorward/contracts';
import { DuplicateKey, type Collection, type CollectionSpec, type Store } from '@doorward/store';
import type { Document } from './document.js';

interface Published extends Document {
  readonly id: string;
  readonly profileId: string;
}

const DOCUMENTS: CollectionSpec<Published, 'profile'> = {
  name: 'spxpDocuments',
  indexes: { profile: { key: ({ profileId }) => [profileId] } },
};

/** Each profile's root document and friends list. */
export class DocumentRepository {
  constructor(private readonly collection: Collection<Published, 'profile'>) {}

  static async open(store: Store): Promise<DocumentRepository> {
    return new DocumentRepository(await store.collection(DOCUMENTS));
  }

  get(profileId: string, kind: SpxpDocumentKind): Promise<Document | undefined> {
    return this.collection.get(`${profileId}/${kind}`);
  }

  async put(
    profileId: string,
    kind: SpxpDocumentKind,
    document: Document,
    deadline: number,
  ): Promise<void> {
    const next = { ...document, profileId, id: `${profileId}/${kind}` };
    const known = await this.collection.get(next.id);
    try {
      if (known) await this.collection.update(known, () => next, deadline);
      else await this.collection.insert(next, deadline);
    } catch (error) {
      if (!(error instanceof DuplicateKey)) throw error;
      await this.put(profileId, kind, document, deadline);
    }
  }

  purge(profileId: string): Promise<void> {
    return this.collection.deleteAll('profile', { equal: [profileId], limit: 2 });
  }
}
