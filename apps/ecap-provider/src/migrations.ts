import type { Format } from '@doorward/store';
import { CERTIFICATES } from './certificates/certificate.repository.js';
import { SERVICE_ACCOUNTS } from './service-accounts/service-account.repository.js';

export const MIGRATIONS: Format['migrations'] = [
  // To format 2, which finds certificates by their client and service accounts by their realm.
  async (store) => {
    await (await store.collection(CERTIFICATES)).rewriteAll('identity');
    await (await store.collection(SERVICE_ACCOUNTS)).rewriteAll('identity');
  },
];
