import type { Paging } from '@doorward/contracts';
import { EntityRepository, OUTBOX_INDEXES, type OutboxIndex } from '@doorward/entities';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import { fencedDigestOf, type OperatorKey } from './operator-key.js';

type Index = 'digest' | 'expiry';

const OPERATOR_KEYS: CollectionSpec<OperatorKey, 'identity' | Index | OutboxIndex> = {
  name: 'operatorKeys',
  indexes: {
    identity: { unique: true, key: (it) => (it.deleted ? undefined : [it.name]) },
    digest: { unique: true, key: (it) => (it.deleted ? undefined : [it.digest]) },
    expiry: {
      key: (it) =>
        it.deleted || !it.expiresAt || it.isExpiryRecorded ? undefined : [it.expiresAt],
    },
    ...OUTBOX_INDEXES,
  },
};

export class OperatorKeyRepository extends EntityRepository<OperatorKey, Index> {
  static async open(store: Store): Promise<OperatorKeyRepository> {
    return new OperatorKeyRepository(await store.collection(OPERATOR_KEYS));
  }

  async findByDigest(digest: string): Promise<OperatorKey | undefined> {
    const { collection } = this;
    return (
      (await collection.find('digest', [digest])) ??
      collection.find('digest', [fencedDigestOf(digest)])
    );
  }

  expiredBy(now: number): AsyncGenerator<Array<Stored<OperatorKey>>> {
    return this.collection.pages('expiry', { to: now, limit: 100, isPoll: true });
  }

  list(name: string | null, paging: Paging): Promise<Page<OperatorKey>> {
    return this.collection.scan('identity', { ...paging, equal: name === null ? [] : [name] });
  }
}
