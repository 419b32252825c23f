import { DuplicateKey } from '@doorward/store';
import type { Collection, CollectionSpec, Store } from '@doorward/store';

/** When a client, whose ID it has, was last here, and when each of their licences was last used. */
export interface Visits {
  readonly id: string;
  readonly at: number;
  readonly licences: ReadonlyArray<{ readonly id: string; readonly at: number }>;
}

/** With the 50 seconds between a session's rechecks, this makes one minute. */
const PRECISION_MS = 10_000;

const VISITS: CollectionSpec<Visits, never> = { name: 'clientVisits', indexes: {} };

function withVisit(visits: Visits, licenceId: string | undefined, now: number): Visits {
  const { id, at, licences } = visits;
  const last = licenceId ? (licences.find((it) => it.id === licenceId)?.at ?? 0) : at;
  if (now - last < PRECISION_MS) return visits;
  const others = licences.filter((it) => it.id !== licenceId);
  const used = licenceId ? [{ id: licenceId, at: now }] : [];
  return { id, at: Math.max(at, now), licences: [...others, ...used] };
}

/** The source of `accessed_at`. It is apart from clients and licences, which use leaves unchanged. */
export class VisitRepository {
  constructor(private readonly collection: Collection<Visits, never>) {}

  static async open(store: Store): Promise<VisitRepository> {
    return new VisitRepository(await store.collection(VISITS));
  }

  get(clientId: string): Promise<Visits | undefined> {
    return this.collection.get(clientId);
  }

  async record(now: number, clientId: string, licenceId?: string): Promise<void> {
    const edit = (visits: Visits): Visits => withVisit(visits, licenceId, now);
    const known = await this.collection.get(clientId);
    try {
      if (known) await this.collection.update(known, edit);
      else await this.collection.insert(edit({ id: clientId, at: 0, licences: [] }));
    } catch (error) {
      if (!(error instanceof DuplicateKey)) throw error;
      await this.record(now, clientId, licenceId);
    }
  }

  async forget(clientId: string): Promise<void> {
    const known = await this.collection.get(clientId);
    if (known && !(await this.collection.delete(known))) await this.forget(clientId);
  }
}
