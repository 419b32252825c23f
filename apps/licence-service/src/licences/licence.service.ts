import { Injectable } from '@nestjs/common';
import type { Activation, Paging } from '@doorward/contracts';
import { Bookkeeping, EntityService, ImportLedger, newEntity, owing } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import type { Actor } from '@doorward/runtime';
import type { Page, Stored } from '@doorward/store';
import { HeartbeatCache } from '../heartbeat-cache.js';
import { ScopeService } from '../scopes/scope.service.js';
import { bestOf, checkedDuration, covers, startOf, stateAt } from './licence.js';
import type { Licence, Terms } from './licence.js';
import { LicenceRepository } from './licence.repository.js';

export interface NewLicence {
  scope: string;
  duration: number;
  /** Null for now. */
  activation: Activation | null;
}

/** Null leaves that part as it is. */
export type LicenceUpdate = { [Part in keyof NewLicence]: NewLicence[Part] | null };

@Injectable()
export class LicenceService extends EntityService<Licence> {
  constructor(
    private readonly licences: LicenceRepository,
    private readonly scopes: ScopeService,
    private readonly cache: HeartbeatCache,
    books: Bookkeeping,
    ledger: ImportLedger,
  ) {
    super('licence', licences, books, ledger);
  }

  async create(actor: Actor, clientId: string, request: NewLicence): Promise<Licence> {
    return this.save(actor, await this.draft(clientId, request));
  }

  /** A checked licence, not yet saved. */
  async draft(clientId: string, { scope, duration, activation }: NewLicence): Promise<Licence> {
    const now = this.clock.now();
    const start = startOf(activation ?? { at: now, onFirstUse: false });
    const terms = { scope, duration: checkedDuration(duration), ...start };
    await this.scopes.assertExists(scope);
    return { ...newEntity(now), clientId, ...terms };
  }

  save(actor: Actor, draft: Licence): Promise<Licence> {
    return this.add(actor, draft, 'That licence exists.');
  }

  list(clientId: string | null, paging: Paging): Promise<Page<Licence>> {
    return this.licences.list(clientId, paging);
  }

  async update(actor: Actor, id: string, update: LicenceUpdate): Promise<Licence> {
    const { scope, duration, activation } = update;
    const terms: Partial<Terms> = {
      ...(scope !== null && { scope }),
      ...(duration !== null && { duration: checkedDuration(duration) }),
      ...(activation && startOf(activation)),
    };
    const known = await this.get(id);
    if (scope !== null) await this.scopes.assertExists(scope);
    return this.change(actor, known, 'update', (licence, change) =>
      Object.entries(terms).every(([name, value]) => licence[name as keyof Terms] === value)
        ? licence
        : owing({ ...licence, ...terms }, change),
    );
  }

  async deleteOfClient(actor: Actor, clientId: string): Promise<void> {
    for await (const licences of this.licences.ofClient(clientId)) {
      await this.deleteAll(actor, licences);
    }
  }

  /** The licence under which a client may run a scope now. One that waits for this is started. */
  async use(actor: Actor, clientId: string, scope: string): Promise<Licence> {
    const look = (): Promise<Array<Stored<Licence>>> =>
      this.licences.unexpired(scope, clientId, this.clock.now());
    let unexpired = await look();
    // MongoDB's scan can miss a licence that a racing request starts, as that moves it in the index.
    if (!unexpired.some((it) => covers(it, scope, this.clock.now()))) unexpired = await look();

    const now = this.clock.now();
    const best = bestOf(unexpired, now);
    if (!best) throw await this.whyNot(clientId, scope, unexpired, now);
    if (best.activatedAt !== null) return best;

    await this.changeAll(actor, [best], 'activate', (licence, change) =>
      !licence.deleted && stateAt(licence, change.at) === 'first_use'
        ? owing({ ...licence, ...startOf({ at: change.at, onFirstUse: false }) }, change)
        : licence,
    );
    // An operator may have changed it meanwhile, so it is chosen anew.
    return this.use(actor, clientId, scope);
  }

  /** The caller has caught up with the cache. */
  async stillCovers(id: string, scope: string): Promise<boolean> {
    const licence = await this.cache.recall(id, this.licences);
    return licence !== undefined && covers(licence, scope, this.clock.now());
  }

  protected override auditedAs({ scope, clientId }: Licence): object {
    return { name: scope, userId: clientId };
  }

  protected override announce(licences: Licence[]): Promise<void> {
    return this.cache.invalidate(licences);
  }

  private async whyNot(
    clientId: string,
    scope: string,
    licences: Licence[],
    now: number,
  ): Promise<Refusal> {
    if (licences.some((licence) => stateAt(licence, now) !== 'expired')) {
      return new Refusal('invalid', 'The licence is not activated yet.', { code: 'not-activated' });
    }
    if (await this.licences.existFor(scope, clientId)) {
      return new Refusal('invalid', 'The licence has expired.', { code: 'licence-expired' });
    }
    await this.scopes.assertExists(scope);
    return new Refusal('invalid', 'There is no licence for this scope.', { code: 'no-licence' });
  }
}
