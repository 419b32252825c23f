import { Injectable } from '@nestjs/common';
import DataLoader from 'dataloader';
import { EntityContext } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { systemActor, type Actor } from '@doorward/runtime';
import type { Stored } from '@doorward/store';
import { ClientDirectory } from '../clients/client-directory.js';
import { ScopeService, unknownScope } from '../scopes/scope.service.js';
import { auditedAs, type Licence } from './licence.js';
import { LicenceRepository } from './licence.repository.js';

/**
 * A deletion that looks for licences can miss one that is just being inserted. So a new licence
 * opens nothing until its client and its scope have been found again after its insert.
 */
@Injectable()
export class Confirmations {
  /** The rows of an import share one message. */
  private readonly clientExists = new DataLoader(
    async (ids: readonly string[]) => {
      const clients = await this.clients.find(systemActor(), [...new Set(ids)]);
      const found = new Set(clients.map(({ id }) => id));
      return ids.map((id) => found.has(id));
    },
    { cache: false, maxBatchSize: 200 },
  );

  constructor(
    private readonly licences: LicenceRepository,
    private readonly scopes: ScopeService,
    private readonly clients: ClientDirectory,
    private readonly context: EntityContext,
  ) {}

  /** For the writer of a licence: confirms it, or else discards it and refuses. */
  async confirmOwn(actor: Actor, licence: Stored<Licence>): Promise<void> {
    let refusal: Refusal | undefined;
    try {
      refusal = await this.objectionTo(licence);
      await (refusal ? this.discard(actor, licence) : this.licences.confirm(licence));
    } catch (error) {
      // It is saved, and its first use or the relay does the rest.
      // A caller who got a 503 would create a second one.
      if (Refusal.from(error).kind !== 'unavailable') throw error;
    }
    if (refusal) throw refusal;
  }

  /** For a request that needs licences whose writers were interrupted, and cannot wait for the relay. */
  async confirmAll(unconfirmed: Array<Stored<Licence>>): Promise<void> {
    await Promise.all(
      unconfirmed.map(async (licence) => {
        if (!(await this.objectionTo(licence))) await this.licences.confirm(licence);
      }),
    );
  }

  /** For the relay, which confirms the others by acknowledging their follow-ups. */
  async discardOrphans(unconfirmed: Licence[]): Promise<void> {
    await Promise.all(
      unconfirmed.map(async (licence) => {
        if (await this.objectionTo(licence)) await this.discard(systemActor(), licence);
      }),
    );
  }

  private async objectionTo({ clientId, scope }: Licence): Promise<Refusal | undefined> {
    const [hasClient, hasScope] = await Promise.all([
      this.clientExists.load(clientId),
      this.scopes.retain(scope),
    ]);
    if (!hasClient) return new Refusal('invalid', 'That client has been deleted.');
    return hasScope ? undefined : unknownScope();
  }

  private async discard(actor: Actor, licence: Licence): Promise<void> {
    if (!(await this.licences.discard(licence.id))) return;
    this.context.audit.record(actor, 'delete', {
      type: 'licence',
      id: licence.id,
      ...auditedAs(licence),
    });
  }
}
