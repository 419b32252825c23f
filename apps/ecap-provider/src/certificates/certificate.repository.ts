import type { Paging } from '@doorward/contracts';
import { dueIndex } from '@doorward/store';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import { CredentialRepository } from '../credentials/credential.repository.js';
import type { Certificate } from './certificate.js';

const CERTIFICATES: CollectionSpec<Certificate, 'identity' | 'realm' | 'due'> = {
  name: 'certificates',
  indexes: {
    identity: { unique: true, key: ({ deleted, identity }) => (deleted ? undefined : [identity]) },
    realm: { key: ({ deleted, realm, createdAt }) => (deleted ? undefined : [realm, createdAt]) },
    due: dueIndex,
  },
};

export class CertificateRepository extends CredentialRepository<Certificate, 'realm'> {
  static async open(store: Store): Promise<CertificateRepository> {
    return new CertificateRepository(await store.collection(CERTIFICATES));
  }

  findByIdentity(identity: string): Promise<Stored<Certificate> | undefined> {
    return this.collection.find('identity', [identity]);
  }

  list(realm: string | null, paging: Paging): Promise<Page<Certificate>> {
    return this.collection.scan('realm', { ...paging, equal: realm === null ? [] : [realm] });
  }
}
