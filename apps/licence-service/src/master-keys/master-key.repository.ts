import type { Paging } from '@doorward/contracts';
import { EntityRepository } from '@doorward/entities';
import { dueIndex } from '@doorward/store';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import type { MasterKey } from './master-key.js';

type Index = 'key' | 'refreshToken' | 'expiry';
type Found = Promise<Stored<MasterKey> | undefined>;

const MASTER_KEYS: CollectionSpec<MasterKey, Index | 'identity' | 'due'> = {
  name: 'masterKeys',
  indexes: {
    identity: { unique: true, key: (it) => (it.deleted ? undefined : [it.channel, it.consumer]) },
    key: { unique: true, key: (it) => (it.deleted ? undefined : [it.key.digest]) },
    refreshToken: {
      unique: true,
      key: (it) => (it.deleted ? undefined : [it.refreshToken.digest]),
    },
    expiry: { key: (it) => (it.deleted ? undefined : [it.refreshExpiresAt]) },
    due: dueIndex,
  },
};

export class MasterKeyRepository extends EntityRepository<MasterKey, Index> {
  static async open(store: Store): Promise<MasterKeyRepository> {
    return new MasterKeyRepository(await store.collection(MASTER_KEYS));
  }

  findByOwner(channel: string, consumer: string): Found {
    return this.collection.find('identity', [channel, consumer]);
  }

  findByDigest(of: 'key' | 'refreshToken', digest: string): Found {
    return this.collection.find(of, [digest]);
  }

  list(channel: string | null, paging: Paging): Promise<Page<MasterKey>> {
    return this.collection.scan('identity', {
      ...paging,
      equal: channel === null ? [] : [channel],
    });
  }

  search(startsWith: string, paging: Paging): Promise<Page<MasterKey>> {
    return this.collection.scan('identity', { ...paging, startsWith });
  }

  expiredBy(now: number): AsyncGenerator<Array<Stored<MasterKey>>> {
    return this.collection.pages('expiry', { to: now, limit: 100 });
  }
}
