import type { LicenceState, LicenceStatus, Paging } from '@doorward/contracts';
import { EntityRepository, OUTBOX_INDEXES, type OutboxIndex } from '@doorward/entities';
import { unionOf } from '@doorward/store';
import type { CollectionSpec, Page, Range, Scan, Store, Stored } from '@doorward/store';
import { endOf, isConfirmed, stateAt, statusOf } from './licence.js';
import type { Licence, LicenceVersion } from './licence.js';

const BATCH = 100;
const NOT_STARTED = Number.MAX_SAFE_INTEGER;

export interface LicenceFilter {
  clientId?: string | null;
  scope?: string | null;
  state?: LicenceState | null;
  status?: LicenceStatus | null;
  reference?: string | null;
  /** The beginning of a reference. */
  q?: string | null;
}

type Index =
  'client' | 'scope' | 'end' | 'scopeEnd' | 'expiry' | 'expiring' | 'reference' | 'stopped';

/** References match in any letter case. */
const folded = (text: string): string => text.normalize('NFC').toLowerCase();

function fits(licence: Licence, filter: LicenceFilter, now: number): boolean {
  const { clientId, scope, state, status } = filter;
  return (
    (clientId ?? licence.clientId) === licence.clientId &&
    (scope ?? licence.scope) === licence.scope &&
    (!state || stateAt(licence, now) === state) &&
    (!status || statusOf(licence) === status)
  );
}

/** Its end, if that lay ahead when it was written, and is not the one that is on record. */
function unrecordedEndOf(licence: Licence, recorded: number | undefined): [number] | undefined {
  const end = endOf(licence) ?? 0;
  return licence.deleted || end <= licence.updatedAt || end === recorded ? undefined : [end];
}

/** How long a cursor into a list that loses its end to time is good for, at least. */
const CURSOR_MS = 3_600_000;

/** Time changes a state without a write, so the key has what held when the licence was written. */
function endKeyOf(licence: Licence): [written: string, time: number] {
  const state = stateAt(licence, licence.updatedAt);
  return [
    state === 'active' || state === 'expired' ? 'started' : state,
    endOf(licence) ?? licence.createdAt,
  ];
}

export const LICENCES: CollectionSpec<Licence, Index | 'identity' | OutboxIndex> = {
  name: 'licences',
  indexes: {
    identity: { unique: true, key: (it) => (it.deleted ? undefined : [it.createdAt, it.id]) },
    // Section 2.3 sorts by `created_at`, which is in seconds, and then by duration.
    client: {
      key: ({ deleted, clientId, createdAt, duration }) =>
        deleted ? undefined : [clientId, Math.floor(createdAt / 1000), duration, createdAt],
    },
    scope: {
      key: (it) => (it.deleted ? undefined : [it.scope, it.clientId, endOf(it) ?? NOT_STARTED]),
    },
    end: { key: (it) => (it.deleted ? undefined : endKeyOf(it)) },
    scopeEnd: { key: (it) => (it.deleted ? undefined : [it.scope, ...endKeyOf(it)]) },
    expiry: {
      key: (it) => (it.status === 'revoked' ? undefined : unrecordedEndOf(it, it.expiredAt)),
    },
    expiring: {
      key: (it) =>
        statusOf(it) === 'active' && it.expiredAt !== endOf(it)
          ? unrecordedEndOf(it, it.expiringAt)
          : undefined,
    },
    reference: {
      key: (it) => (it.deleted || !it.reference ? undefined : [folded(it.reference), it.createdAt]),
    },
    stopped: {
      key: (it) =>
        it.deleted || statusOf(it) === 'active' ? undefined : [statusOf(it), it.createdAt],
    },
    ...OUTBOX_INDEXES,
  },
};

export class LicenceRepository extends EntityRepository<Licence, Index> {
  static async open(store: Store): Promise<LicenceRepository> {
    return new LicenceRepository(await store.collection(LICENCES));
  }

  /** Where no one index has all of the filter, a page can be short although more follow. */
  async list(filter: LicenceFilter, now: number, paging: Paging): Promise<Page<Stored<Licence>>> {
    const { items, next } = await this.candidates(filter, now, paging);
    return { items: items.filter((it) => fits(it, filter, now)), next };
  }

  ofClient(clientId: string): AsyncGenerator<Array<Stored<Licence>>> {
    return this.collection.pages('client', { equal: [clientId], limit: BATCH });
  }

  /** Those that ran out by themselves, and are not yet on record as that. */
  expiredBy(now: number): AsyncGenerator<Array<Stored<Licence>>> {
    return this.collection.pages('expiry', { to: now, limit: BATCH, isPoll: true });
  }

  /** Those that end between these times, and are not yet on record as expiring. */
  expiringIn(from: number, to: number): AsyncGenerator<Array<Stored<Licence>>> {
    return this.collection.pages('expiring', { from, to, limit: BATCH, isPoll: true });
  }

  /** A client's licences for a scope, but for those that have expired. */
  async unexpired(scope: string, clientId: string, now: number): Promise<Array<Stored<Licence>>> {
    const range = { equal: [scope, clientId], from: now + 1, limit: BATCH };
    const licences = [];
    for await (const page of this.collection.pages('scope', range)) licences.push(...page);
    return licences;
  }

  async existFor(...owner: [scope: string] | [scope: string, clientId: string]): Promise<boolean> {
    const look = async (): Promise<boolean> =>
      (await this.collection.scan('scope', { equal: owner, limit: 1 })).items.length > 0;
    // MongoDB's scan can miss a licence that is just being started, as that moves it in the index.
    return (await look()) || look();
  }

  /** Rewrites the licence as it is, so that no write that is bound to this version can follow. */
  async fence({ licenceId, licenceRevision }: LicenceVersion): Promise<void> {
    const licence = await this.get(licenceId);
    if (licence?.revision === licenceRevision) await this.collection.replace(licence, licence);
  }

  async confirm(licence: Stored<Licence>): Promise<void> {
    await this.collection.settle(licence, (it) =>
      isConfirmed(it) ? it : { ...it, followUps: it.followUps.filter(({ confirms }) => !confirms) },
    );
  }

  /**
   * Takes back the insert of a licence that is not confirmed, and gives whether it did. Unlike a
   * deletion this leaves no trace, so a row that was refused can be imported again.
   */
  async discard(id: string): Promise<boolean> {
    for (;;) {
      const licence = await this.getLive(id);
      if (!licence || isConfirmed(licence)) return false;
      if (await this.collection.delete(licence)) return true;
    }
  }

  private candidates(
    { clientId, scope, state, status, reference, q }: LicenceFilter,
    now: number,
    paging: Paging,
  ): Promise<Page<Stored<Licence>>> {
    const { collection } = this;
    const all = { ...paging, descending: true };
    if (typeof reference === 'string')
      return collection.scan('reference', { ...all, equal: [folded(reference)] });
    if (q) return collection.scan('reference', { ...paging, startsWith: folded(q) });
    if (clientId) return collection.scan('client', { ...all, equal: [clientId] });
    if (status && status !== 'active')
      return collection.scan('stopped', { ...all, equal: [status] });
    const [index, equal]: [Index, string[]] = scope ? ['scopeEnd', [scope]] : ['end', []];
    if (!state) return collection.scan(scope ? index : 'identity', { ...all, equal });

    const boundsAfter = (cursor: string | null): Partial<Range> =>
      ({
        held: {},
        first_use: {},
        scheduled: { from: now - CURSOR_MS },
        // A cursor is the lower bound then, and may have fallen behind the time.
        active: { descending: false, from: cursor ? undefined : now },
        expired: { to: now },
      })[state];
    const scanOf = (written: string): Scan<Stored<Licence>> => ({
      read: (page) =>
        collection.scan(index, {
          ...all,
          ...page,
          ...boundsAfter(page.cursor),
          equal: [...equal, written],
        }),
      finds: (it) => endKeyOf(it)[0] === written,
    });
    const isTimed = state === 'active' || state === 'expired';
    return unionOf((isTimed ? ['started', 'scheduled'] : [state]).map(scanOf), paging);
  }
}
