import { randomUUID } from 'node:crypto';
import { Refusal } from '@doorward/errors';
import type { Actor, AuditLog, Clock } from '@doorward/runtime';
import type { Relay, Stored } from '@doorward/store';
import { afterDeletion, withStatus, type Change, type Credential } from './credential.js';
import type { CredentialRepository } from './credential.repository.js';
import type { Status } from './status.js';

type Edit<T> = (current: T, change: Change) => T;

export const ACTIONS: Record<Status, string> = {
  inactive: 'deactivate',
  active: 'activate',
  suspended: 'suspend',
  revoked: 'revoke',
};

/** The one revocation path: write, audit, announce, and only then return. */
export abstract class CredentialService<T extends Credential> {
  private readonly relay: Relay<T>;

  protected constructor(
    private readonly type: 'endpoint-token' | 'user' | 'certificate',
    private readonly credentials: CredentialRepository<T>,
    private readonly audit: AuditLog,
    protected readonly clock: Clock,
  ) {
    this.relay = credentials.relayTo((owing) => this.announce(owing));
  }

  /** Puts the revocations that these credentials owe into force, then publishes them. */
  protected abstract announce(credentials: T[]): Promise<void>;

  async get(id: string): Promise<Stored<T>> {
    const credential = await this.credentials.get(id);
    if (!credential || credential.deleted) throw this.notFound();
    return credential;
  }

  async setStatus(actor: Actor, id: string, status: Status): Promise<T> {
    return this.move(actor, await this.get(id), status);
  }

  async delete(actor: Actor, id: string): Promise<void> {
    // If an earlier deletion broke off half-way, this one completes it.
    const credential = await this.credentials.get(id);
    if (!credential) throw this.notFound();
    await this.changeAll(actor, [credential], 'delete', afterDeletion);
  }

  finishLeftovers(stop: AbortSignal): Promise<void> {
    return this.relay.sweep(this.clock.now(), stop);
  }

  protected async add(actor: Actor, credential: T, ifTaken: string): Promise<T> {
    await this.audited(actor, 'create', credential.id, async () => {
      const entity = await this.credentials.insert(credential, actor.deadline);
      if (!entity) throw new Refusal('conflict', ifTaken, { code: 'already-exists' });
      return { entity, changed: true };
    });
    return credential;
  }

  protected move(actor: Actor, known: Stored<T>, status: Status): Promise<T> {
    return this.change(actor, known, ACTIONS[status], (it, change) =>
      withStatus(it, status, change),
    );
  }

  protected async change(
    actor: Actor,
    known: Stored<T>,
    action: string,
    edit: Edit<T>,
  ): Promise<T> {
    const [changed] = await this.changeAll(actor, [known], action, (current, change) =>
      current.deleted ? current : edit(current, change),
    );
    if (!changed || changed.deleted) throw this.notFound();
    return changed;
  }

  protected async changeAll(
    actor: Actor,
    known: Array<Stored<T>>,
    action: string,
    edit: Edit<T>,
  ): Promise<T[]> {
    const change = { id: randomUUID(), at: this.clock.now(), correlationId: actor.correlationId };
    const results = await Promise.all(
      known.map((credential) =>
        this.audited(actor, action, credential.id, () =>
          this.credentials.update(credential, (current) => edit(current, change), actor.deadline),
        ),
      ),
    );
    const written = results.filter((credential) => credential !== undefined);

    // Also when nothing changed: this may repeat a call that failed between write and announcement.
    await this.relay.finish(written).catch((cause: unknown) => {
      throw new Refusal(
        'unavailable',
        'The change is saved but not yet announced. That will follow; repeat the call to be sure of it.',
        { code: 'not-announced', cause },
      );
    });
    return written;
  }

  private async audited(
    actor: Actor,
    action: string,
    id: string,
    write: () => Promise<{ entity: Stored<T>; changed: boolean } | undefined>,
  ): Promise<Stored<T> | undefined> {
    const entity = { type: this.type, id };
    try {
      const result = await write();
      if (result?.changed) this.audit.record(actor, action, entity);
      return result?.entity;
    } catch (error) {
      // The store may yet apply it, and a repeated call would then find nothing to record.
      if (Refusal.from(error).kind === 'unavailable')
        this.audit.record(actor, action, entity, 'unknown');
      throw error;
    }
  }

  private notFound(): Refusal {
    return new Refusal('not-found', `There is no such ${this.type.replace('-', ' ')}.`);
  }
}
