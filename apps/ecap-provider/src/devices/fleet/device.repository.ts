import type { OutboxIndex } from '@doorward/entities';
import { extended } from '@doorward/runtime';
import type { Collection } from '@doorward/store';
import { CredentialRepository } from '../../credentials/credential.repository.js';
import { STATUSES, isAccepted } from '../../credentials/status.js';
import type { DeviceCredential, Traits } from './device-credential.js';
import { matches, type Filter } from './filter.js';
import { FilteredScan } from './filtered-scan.js';
import type { FleetIndex } from './fleet-indexes.js';

/** Storage for endpoint tokens, or for certificates. */
export abstract class DeviceRepository<
  T extends DeviceCredential,
  Index extends string = never,
> extends CredentialRepository<T, Index | FleetIndex> {
  constructor(
    collection: Collection<T, Index | FleetIndex | 'identity' | OutboxIndex>,
    readonly traits: Traits<T>,
  ) {
    super(collection);
  }

  matching(filter: Filter, now: number): FilteredScan<T> {
    return new FilteredScan(this.collection, filter, (it) => matches(it, filter, this.traits, now));
  }

  /** Of those that get in and have no successor. */
  countExpiring(now: number, until: number): Promise<number> {
    return this.collection.count('expiring', { from: now + 1, to: until });
  }

  /** When each of those ends that is this owner's. No index has both, so they are read. */
  async *expiriesOf(owner: string, now: number, until: number): AsyncGenerator<number> {
    for (const status of STATUSES.filter(isAccepted)) {
      const range = { equal: [status, owner], from: now + 1, to: until, limit: 1000 };
      for await (const [credential] of this.collection.walk('expires', range)) {
        if (!credential.replacedBy) yield this.traits.expiryOf(credential) ?? Infinity;
      }
    }
  }

  /** Writes nothing if it was seen at `since` or later. */
  async recordSeen(id: string, at: number, since: number): Promise<void> {
    const known = await this.get(id);
    const edit = (it: T): T =>
      it.deleted || (it.lastSeenAt ?? 0) >= since ? it : { ...it, lastSeenAt: at };
    if (known) await this.collection.settle(known, edit);
  }

  protected override afterFirstUse(credential: T, now: number): T {
    const used = super.afterFirstUse(credential, now);
    return used === credential ? used : extended(used, { lastSeenAt: now });
  }
}
