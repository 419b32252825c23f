import type { Paging } from '@doorward/contracts';
import { OUTBOX_INDEXES, type OutboxIndex } from '@doorward/entities';
import type { CollectionSpec, Page, Store, Stored } from '@doorward/store';
import type { Traits } from '../fleet/device-credential.js';
import { DeviceRepository } from '../fleet/device.repository.js';
import { fleetIndexes, type FleetIndex } from '../fleet/fleet-indexes.js';
import type { EndpointToken } from './endpoint-token.js';

type Batches = AsyncGenerator<Array<Stored<EndpointToken>>>;

const BATCH = 100;

const TRAITS: Traits<EndpointToken> = {
  ownerOf: ({ appName }) => appName,
  nameOf: ({ endpointId }) => endpointId,
  expiryOf: ({ expiresAt }) => expiresAt,
};

export const ENDPOINT_TOKENS: CollectionSpec<
  EndpointToken,
  'identity' | 'endpoint' | 'expiry' | FleetIndex | OutboxIndex
> = {
  name: 'endpointTokens',
  indexes: {
    identity: { unique: true, key: (token) => (token.deleted ? undefined : [token.digest]) },
    endpoint: {
      key: ({ deleted, appName, endpointId, createdAt }) => [
        deleted ? 'deleted' : 'live',
        appName,
        endpointId,
        createdAt,
      ],
    },
    expiry: {
      key: ({ deleted, status, expiresAt }) =>
        deleted || status === 'revoked' || expiresAt === null ? undefined : [expiresAt],
    },
    ...fleetIndexes(TRAITS),
    ...OUTBOX_INDEXES,
  },
};

export class EndpointTokenRepository extends DeviceRepository<
  EndpointToken,
  'endpoint' | 'expiry'
> {
  static async open(store: Store): Promise<EndpointTokenRepository> {
    return new EndpointTokenRepository(await store.collection(ENDPOINT_TOKENS), TRAITS);
  }

  findByDigest(digest: string): Promise<Stored<EndpointToken> | undefined> {
    return this.collection.find('identity', [digest]);
  }

  /** `owner` is empty, an application, or an application and an endpoint. */
  list(owner: string[], paging: Paging): Promise<Page<EndpointToken>> {
    return this.collection.scan('endpoint', { ...paging, equal: ['live', ...owner] });
  }

  /** By the beginning of their endpoint's ID, in one application or in all. */
  search(appName: string | null, startsWith: string, paging: Paging): Promise<Page<EndpointToken>> {
    return this.collection.search('endpoint', { ...paging, parts: ['live', appName], startsWith });
  }

  async hasApp(appName: string): Promise<boolean> {
    return (await this.list([appName], { cursor: null, limit: 1 })).items.length > 0;
  }

  /** The applications that have a token. */
  appNames(): AsyncGenerator<string> {
    return this.collection.distinct('endpoint', ['live']);
  }

  /** An endpoint's tokens, then those of them that are deleted but whose event is still pending. */
  async *ofEndpoint(appName: string, endpointId: string): Batches {
    for (const state of ['live', 'deleted']) {
      yield* this.collection.pages('endpoint', {
        equal: [state, appName, endpointId],
        limit: BATCH,
      });
    }
  }

  expiredBy(now: number): Batches {
    return this.collection.pages('expiry', { to: now, limit: BATCH, isPoll: true });
  }
}
