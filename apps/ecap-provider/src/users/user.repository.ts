import type { Paging } from '@doorward/contracts';
import { dueIndex } from '@doorward/store';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import { CredentialRepository } from '../credentials/credential.repository.js';
import type { User } from './user.js';

const USERS: CollectionSpec<User, 'identity' | 'due'> = {
  name: 'users',
  indexes: {
    identity: {
      unique: true,
      key: ({ deleted, realm, username }) => (deleted ? undefined : [realm, username]),
    },
    due: dueIndex,
  },
};

export class UserRepository extends CredentialRepository<User> {
  static async open(store: Store): Promise<UserRepository> {
    return new UserRepository(await store.collection(USERS));
  }

  findByName(realm: string, username: string): Promise<Stored<User> | undefined> {
    return this.collection.find('identity', [realm, username]);
  }

  /** `scope` is empty, a realm, or a realm and a name. */
  list(scope: string[], paging: Paging): Promise<Page<User>> {
    return this.collection.scan('identity', { ...paging, equal: scope });
  }
}
