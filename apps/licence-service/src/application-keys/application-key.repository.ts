import type { Paging } from '@doorward/contracts';
import { EntityRepository, type Kept } from '@doorward/entities';
import { dueIndex, type CollectionSpec, type Page, type Store } from '@doorward/store';

export interface ApplicationKey extends Kept {
  readonly name: string;
  /** A keyed digest. The key itself is never stored. */
  readonly digest: string;
  readonly enabled: boolean;
  /** How often it has been disabled. A token names the era of its login, so none comes back. */
  readonly era: number;
}

const APPLICATION_KEYS: CollectionSpec<ApplicationKey, 'identity' | 'name' | 'due'> = {
  name: 'applicationKeys',
  indexes: {
    identity: { unique: true, key: (it) => (it.deleted ? undefined : [it.digest]) },
    name: { key: (it) => (it.deleted ? undefined : [it.name, it.createdAt]) },
    due: dueIndex,
  },
};

export class ApplicationKeyRepository extends EntityRepository<ApplicationKey, 'name'> {
  static async open(store: Store): Promise<ApplicationKeyRepository> {
    return new ApplicationKeyRepository(await store.collection(APPLICATION_KEYS));
  }

  findByDigest(digest: string): Promise<ApplicationKey | undefined> {
    return this.collection.find('identity', [digest]);
  }

  list(name: string | null, paging: Paging): Promise<Page<ApplicationKey>> {
    return this.collection.scan('name', { ...paging, equal: name === null ? [] : [name] });
  }

  search(startsWith: string, paging: Paging): Promise<Page<ApplicationKey>> {
    return this.collection.scan('name', { ...paging, startsWith });
  }
}
