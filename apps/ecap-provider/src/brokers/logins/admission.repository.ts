import { Refusal } from '@doorward/errors';
import type { Collection, CollectionSpec, Store, Stored } from '@doorward/store';
import type { Principal } from '../../credentials/kicks.js';
import { admissionIdOf, afterLogin, claimIdOf, claimsOf, type Admission } from './admission.js';

/** A client ID at one broker belongs to whoever used it first. */
interface Claim {
  readonly id: string;
  readonly admissionId: string;
}

const ADMISSIONS: CollectionSpec<Admission, 'review'> = {
  name: 'admissions',
  indexes: { review: { key: ({ reviewAt }) => (reviewAt === null ? undefined : [reviewAt]) } },
};

export interface Client {
  principal: Principal;
  username: string;
  clientId: string | null;
}

export class AdmissionRepository {
  constructor(
    private readonly admissions: Collection<Admission, 'review'>,
    private readonly claims: Collection<Claim, never>,
  ) {}

  static async open(store: Store): Promise<AdmissionRepository> {
    const claims = await store.collection<Claim, never>({ name: 'clientIdClaims', indexes: {} });
    return new AdmissionRepository(await store.collection(ADMISSIONS), claims);
  }

  of(principal: Principal): Promise<Stored<Admission> | undefined> {
    return this.admissions.get(admissionIdOf(principal));
  }

  /** Refuses a client ID that is someone else's. */
  async record(
    brokerId: string,
    { principal, username, clientId }: Client,
    now: number,
  ): Promise<void> {
    const id = admissionIdOf(principal);
    const claimId = clientId === null ? null : claimIdOf(brokerId, clientId);
    const login = { brokerId, username, claimId };
    for (;;) {
      const known = await this.admissions.get(id);
      const held = known ? claimsOf(known) : [];
      if (claimId !== null && !held.includes(claimId))
        await this.claim({ id: claimId, admissionId: id });
      const next = afterLogin(known ?? { id, principal, brokers: [], reviewAt: null }, login, now);
      if (next === known) return;
      if (
        !(await (known ? this.admissions.replace(known, next) : this.admissions.insertIfFree(next)))
      )
        continue;
      const kept = claimsOf(next);
      return this.release(
        id,
        held.filter((it) => !kept.includes(it)),
      );
    }
  }

  async review(admission: Stored<Admission>, reviewAt: number): Promise<void> {
    await this.admissions.settle(admission, (it) =>
      it.reviewAt === reviewAt ? it : { ...it, reviewAt },
    );
  }

  toReviewBy(now: number): AsyncGenerator<Array<Stored<Admission>>> {
    return this.admissions.pages('review', { to: now, limit: 100, isPoll: true });
  }

  /** One that has changed since it was read stays as it is, for the next review. */
  async endReview(admission: Stored<Admission>, isKept: boolean): Promise<void> {
    if (isKept)
      return void (await this.admissions.replace(admission, { ...admission, reviewAt: null }));
    await this.release(admission.id, claimsOf(admission));
    await this.admissions.delete(admission);
  }

  private async claim(wanted: Claim): Promise<void> {
    const holder = (await this.claims.insertIfFree(wanted)) ?? (await this.claims.get(wanted.id));
    if (holder?.admissionId === wanted.admissionId) return;
    throw new Refusal('forbidden', 'That client ID belongs to another endpoint or user.');
  }

  private async release(admissionId: string, claimIds: string[]): Promise<void> {
    for (const id of claimIds) {
      const claim = await this.claims.get(id);
      if (claim?.admissionId === admissionId) await this.claims.delete(claim);
    }
  }
}
