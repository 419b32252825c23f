import {
  EntityRepository,
  OUTBOX_INDEXES,
  type OutboxIndex,
  type ManagedEntity,
} from '@doorward/entities';
import { type CollectionSpec, type Relay, type Store, type Stored } from '@doorward/store';
import { isDottedId } from '../keys/key-id.js';
import type { Offer } from '../keys/key.repository.js';
import type { Acceptance } from '../messages/message.service.js';
import { sweepSingly } from '../scheduling/sweep-singly.js';
import { pagesOf } from '../scheduling/yielding.js';

/** A package that waits for a peer. Once claimed it counts as deleted, and the rest is pending. */
export interface PreparedPackage extends ManagedEntity {
  readonly profileId: string;
  readonly establishId: string;
  readonly offer: Offer;
  /** As the owner wrote it. */
  readonly text: string;
  readonly acceptance: Acceptance | null;
}

type Index = 'profile' | 'expiry';

/** A package may have megabytes. */
const BATCH = 1;

const PACKAGES: CollectionSpec<PreparedPackage, Index | 'identity' | OutboxIndex> = {
  name: 'spxpPackages',
  indexes: {
    identity: {
      unique: true,
      key: (it) => (it.deleted ? undefined : [it.profileId, it.establishId]),
    },
    profile: { key: ({ profileId }) => [profileId] },
    expiry: { key: ({ deleted, offer }) => (deleted ? undefined : [offer.expiresAt]) },
    ...OUTBOX_INDEXES,
  },
};

export class PackageRepository extends EntityRepository<PreparedPackage, Index> {
  static async open(store: Store): Promise<PackageRepository> {
    return new PackageRepository(await store.collection(PACKAGES));
  }

  async find(profileId: string, establishId: string): Promise<Stored<PreparedPackage> | undefined> {
    if (!isDottedId(establishId)) return undefined;
    return this.collection.find('identity', [profileId, establishId]);
  }

  /** Undefined if it has changed or gone since it was read. */
  replace(
    known: Stored<PreparedPackage>,
    next: PreparedPackage,
    deadline: number,
  ): Promise<Stored<PreparedPackage> | undefined> {
    return this.collection.replace(known, next, deadline);
  }

  /** False if it has changed or gone since it was read. */
  delete(known: Stored<PreparedPackage>, deadline: number): Promise<boolean> {
    return this.collection.delete(known, deadline);
  }

  async removeExpiredBy(time: number): Promise<void> {
    for await (const expired of pagesOf(this.collection, 'expiry', {
      to: time,
      limit: BATCH,
      isPoll: true,
    })) {
      await Promise.all(expired.map((prepared) => this.collection.delete(prepared)));
    }
  }

  ofProfile(profileId: string): AsyncGenerator<Array<Stored<PreparedPackage>>> {
    return pagesOf(this.collection, 'profile', { equal: [profileId], limit: BATCH });
  }

  /** Of all profiles. They are few and small, unlike the packages that one profile has waiting. */
  claimed(): AsyncGenerator<PreparedPackage[]> {
    return pagesOf(this.collection, 'due', { limit: BATCH });
  }

  sweep(relay: Relay<PreparedPackage>, now: number, stop: AbortSignal): Promise<void> {
    return sweepSingly(this.collection, relay, now, stop);
  }

  purge(profileId: string): Promise<void> {
    return this.collection.deleteAll('profile', { equal: [profileId], limit: BATCH });
  }
}
