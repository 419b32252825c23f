import { Relay, dueIndex } from '@doorward/store';
import type { Collection, CollectionSpec, Relayed, Store } from '@doorward/store';

const ERASURES: CollectionSpec<Relayed, 'due'> = {
  name: 'spxpErasures',
  indexes: { due: dueIndex },
};

/** The IDs of deleted profiles whose data is to be looked for once more. */
export class ErasureRepository {
  constructor(private readonly collection: Collection<Relayed, 'due'>) {}

  static async open(store: Store): Promise<ErasureRepository> {
    return new ErasureRepository(await store.collection(ERASURES));
  }

  async schedule(id: string, dueAt: number): Promise<void> {
    await this.collection.insertIfFree({
      id,
      deleted: true,
      followUps: [{ id, kind: 'erase', dueAt }],
    });
  }

  relayTo(erase: (profileId: string) => Promise<void>): Relay<Relayed> {
    return new Relay(this.collection, async (due) => {
      for (const { id } of due) await erase(id);
    });
  }
}
