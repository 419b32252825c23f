import type { Paging } from '@doorward/contracts';
import { EntityRepository, OUTBOX_INDEXES, type OutboxIndex } from '@doorward/entities';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import type { MasterKey } from './master-key.js';

export interface MasterKeyFilter {
  /** The whole channel, or else its beginning. */
  channel?: string | null;
  startsWith?: string;
  consumer: string | null;
  orgId: string | null;
}

type Index = 'key' | 'refreshToken' | 'expiry' | 'consumer' | 'org' | 'orgConsumer';
type Found = Promise<Stored<MasterKey> | undefined>;

export const MASTER_KEYS: CollectionSpec<MasterKey, Index | 'identity' | OutboxIndex> = {
  name: 'masterKeys',
  indexes: {
    identity: { unique: true, key: (it) => (it.deleted ? undefined : [it.channel, it.consumer]) },
    key: { unique: true, key: (it) => (it.deleted ? undefined : [it.key.digest]) },
    refreshToken: {
      unique: true,
      key: (it) => (it.deleted ? undefined : [it.refreshToken.digest]),
    },
    expiry: { key: (it) => (it.deleted ? undefined : [it.refreshExpiresAt]) },
    consumer: { key: (it) => (it.deleted ? undefined : [it.consumer, it.channel]) },
    org: {
      key: (it) => (it.deleted || !it.orgId ? undefined : [it.orgId, it.channel, it.consumer]),
    },
    orgConsumer: {
      key: (it) => (it.deleted || !it.orgId ? undefined : [it.orgId, it.consumer, it.channel]),
    },
    ...OUTBOX_INDEXES,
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

  list(filter: MasterKeyFilter, paging: Paging): Promise<Page<MasterKey>> {
    const { channel = null, startsWith, consumer, orgId } = filter;
    const [ofAll, ofOrg] =
      consumer === null ? (['identity', 'org'] as const) : (['consumer', 'orgConsumer'] as const);
    const equal = [orgId, consumer, channel].filter((part) => part !== null);
    return this.collection.scan(orgId === null ? ofAll : ofOrg, { ...paging, equal, startsWith });
  }

  expiredBy(now: number): AsyncGenerator<Array<Stored<MasterKey>>> {
    return this.collection.pages('expiry', { to: now, limit: 100, isPoll: true });
  }
}
