import { ownershipKeyOf, ownershipKeysOf, type KeyLimits } from '@doorward/access/rights';
import type { Paging } from '@doorward/contracts';
import { EntityRepository, OUTBOX_INDEXES, type OutboxIndex } from '@doorward/entities';
import { foreignCursor } from '@doorward/store';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import { ownershipOf } from '../fleet/device-credential.js';
import type { BulkChange } from './bulk-change.js';

type Index = 'ownership' | 'unfinished' | 'dryRuns';

/** It sorts by time, so it serves as a cursor in the lists of several owners at once. */
const positionOf = ({ createdAt, id }: BulkChange): string =>
  `${String(createdAt).padStart(16, '0')}-${id}`;

const BULK_CHANGES: CollectionSpec<BulkChange, Index | 'identity' | OutboxIndex> = {
  name: 'bulkChanges',
  indexes: {
    identity: {
      unique: true,
      key: (it) => (it.deleted || it.dryRun ? undefined : [it.createdAt, it.id]),
    },
    ownership: {
      key: (it) =>
        it.deleted || it.dryRun
          ? undefined
          : [ownershipKeyOf(ownershipOf(it.kind, it.owner)) ?? '', positionOf(it)],
    },
    unfinished: { key: (it) => (it.deleted || !it.progress ? undefined : [it.createdAt]) },
    dryRuns: { key: (it) => (it.dryRun ? [it.createdAt] : undefined) },
    ...OUTBOX_INDEXES,
  },
};

export class BulkChangeRepository extends EntityRepository<BulkChange, Index> {
  static async open(store: Store): Promise<BulkChangeRepository> {
    return new BulkChangeRepository(await store.collection(BULK_CHANGES));
  }

  list(paging: Paging): Promise<Page<BulkChange>> {
    return this.collection.scan('identity', { ...paging, descending: true });
  }

  async listWithin(limits: KeyLimits, { cursor, limit }: Paging): Promise<Page<BulkChange>> {
    if (cursor && !/^\d{16}-[\da-f-]{36}$/.test(cursor)) throw foreignCursor();
    // The cursor is the position of the first that is wanted.
    const range = { to: cursor || undefined, descending: true, limit: limit + 1 };
    const pages = await Promise.all(
      ownershipKeysOf(limits).map((it) =>
        this.collection.scan('ownership', { ...range, equal: [it] }),
      ),
    );
    const found = pages
      .flatMap(({ items }) => items)
      .sort((a, b) => (positionOf(a) < positionOf(b) ? 1 : -1));
    const following = found[limit];
    return { items: found.slice(0, limit), next: following ? positionOf(following) : null };
  }

  unfinished(): AsyncGenerator<Array<Stored<BulkChange>>> {
    return this.collection.pages('unfinished', { limit: 20, isPoll: true });
  }

  forgetDryRuns(before: number): Promise<void> {
    return this.collection.deleteAll('dryRuns', { to: before, limit: 100 });
  }
}
