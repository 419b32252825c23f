import { randomUUID } from 'node:crypto';
import { Refusal } from '@doorward/errors';
import type { EventData, EventStreams } from '@doorward/events';
import {
  extended,
  inSlices,
  type Actor,
  type AuditLog,
  type AuditedEntity,
  type Call,
  type Clock,
  type FieldChanges,
} from '@doorward/runtime';
import type { Relay, Stored } from '@doorward/store';
import type { EntityContext } from './entity-context.js';
import { deletedBy, isAnnouncement, isCleanUp, type Change, type ManagedEntity } from './entity.js';
import type { EntityRepository } from './entity.repository.js';
import type { EventRelay } from './event-relay.js';
import { changesBetween, valuesOf } from './field-changes.js';
import { happeningsOf, type Write } from './happenings.js';
import { measureOutbox } from './outbox-metrics.js';
import { assertPrecondition } from './precondition.js';
import { isFromImportedRow, type ImportLedger } from './import-ledger.js';
import { withEvents } from './with-events.js';

/** Writers empty their own outbox, so these sweeps rarely find anything. Each kind has two. */
const OUTBOX_PAUSE_MS = 1500;

export type Edit<T> = (current: T, change: Change) => T;

/** One entity's part in a call. */
interface Attempt<T> {
  readonly id: string;
  /** Its `auditedAs`. */
  readonly about: object;
  /** The latest change that was sent to the store. */
  change?: { before: T; after: T };
}

function notAnnounced(cause: unknown): never {
  throw new Refusal(
    'unavailable',
    'The change is saved but not yet announced. That will follow; repeat the call to be sure of it.',
    { code: 'not-announced', cause },
  );
}

/** The one path of a change: write, audit, announce, and only then return. Its event follows. */
export abstract class EntityService<T extends ManagedEntity> {
  /** The fields that audit lines and events show. Those of its view hold no secret. */
  protected abstract readonly auditedFields: readonly string[];
  /** The actions that record a use or the passing of time, which leave the version as it is. */
  protected readonly unversionedActions: readonly string[] = [];
  protected readonly eventRelay: EventRelay<T>;
  protected readonly clock: Clock;
  private readonly audit: AuditLog;
  private readonly relay: Relay<T>;
  private readonly streams: EventStreams;

  protected constructor(
    private readonly type: string,
    private readonly entities: EntityRepository<T>,
    context: EntityContext,
    /** For a kind that can be imported. */
    private readonly ledger?: ImportLedger,
  ) {
    this.clock = context.clock;
    this.audit = context.audit;
    this.relay = entities.relayTo((pending) => this.followUp(pending));
    context.sweep(
      `finishing ${type} changes`,
      (stop) => this.relay.sweep(this.clock.now(), stop),
      OUTBOX_PAUSE_MS,
    );
    this.streams = context.streams;
    this.eventRelay = entities.eventRelayIn(context);
    context.sweep(
      `publishing ${type} events`,
      (stop) => this.eventRelay.sweep(stop),
      OUTBOX_PAUSE_MS,
    );
    measureOutbox(type, this.relay, this.eventRelay, this.clock);
  }

  /** Puts these entities' pending changes into force. It must be safe to repeat. */
  protected announce?(entities: T[]): Promise<void>;

  /** Removes what depended on an entity that has a pending clean-up. It must be safe to repeat. */
  protected cleanUp?(entity: T): Promise<void>;

  /** What an audit line says of an entity beside its ID, where that alone would say too little. */
  protected auditedAs?(entity: T): object | Promise<object>;

  protected changesOf(before: T | undefined, after: T | undefined): FieldChanges {
    return changesBetween(before, after, this.auditedFields);
  }

  protected happeningsOf(write: Write<T>): string[] {
    return happeningsOf(write);
  }

  /** What an event says beside the audited fields. */
  protected eventDataOf?(write: Write<T>): EventData;

  protected afterDeletion(entity: T, change: Change): T {
    return deletedBy(entity, change);
  }

  async get(id: string): Promise<Stored<T>> {
    const entity = await this.entities.getLive(id);
    if (!entity) throw this.notFound();
    return entity;
  }

  async delete(actor: Actor, id: string): Promise<void> {
    // If an earlier deletion broke off before its announcement, this one completes it.
    const entity = await this.entities.get(id);
    if (!entity || (entity.deleted && entity.followUps.every(isCleanUp))) throw this.notFound();
    await this.deleteAll(actor, [entity]);
  }

  /**
   * Completes the calls that broke off between write and announcement. A deletion by name ends
   * with this if it finds nothing, since it may be the repeat of such a call.
   */
  announceAllPending(): Promise<void> {
    return this.relay.finishAll(isAnnouncement).catch(notAnnounced);
  }

  protected async deleteAll(actor: Actor, known: Array<Stored<T>>): Promise<void> {
    await this.changeAll(actor, known, 'delete', (current, change) =>
      current.deleted ? current : this.afterDeletion(current, change),
    );
  }

  protected async add(actor: Actor, entity: T, ifTaken: string): Promise<Stored<T>> {
    const id = actor.creation?.id;
    const added =
      id === undefined
        ? await this.addIfFree(actor, entity)
        : // An earlier attempt may have made it, and it may have been deleted since.
          ((await this.entities.get(id)) ??
          (await this.addIfFree(actor, { ...entity, id })) ??
          (await this.entities.get(id)));
    if (!added) throw new Refusal('conflict', ifTaken, { code: 'already-exists' });
    return added;
  }

  /** Undefined if its identity is taken. */
  protected async addIfFree(actor: Actor, fresh: T): Promise<Stored<T> | undefined> {
    const attempt = await this.attemptAt(fresh);
    const write = { before: undefined, after: fresh, action: 'create' };
    const entity = await this.entities
      .insert(this.withEventsOf(write, actor, attempt.about), actor.deadline)
      .catch((error: unknown) => this.auditFailure(actor, 'create', attempt, error));
    if (!entity) return undefined;
    this.eventRelay.offer([entity]);
    this.auditWrite(actor, 'create', attempt, entity);
    return entity;
  }

  protected async change(
    actor: Actor,
    known: Stored<T>,
    action: string,
    edit: Edit<T>,
  ): Promise<Stored<T>> {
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
  ): Promise<Array<Stored<T>>> {
    const change = { id: randomUUID(), at: this.clock.now(), correlationId: actor.correlationId };
    // Without a deadline to keep, a batch can share its commands, and wait for the feed.
    const isShared = known.length > 1 && actor.deadline === Infinity;
    const apply = (current: T): T => edit(current, change);
    const results = await (isShared
      ? this.writeTogether(actor, known, action, apply)
      : Promise.all(known.map((entity) => this.write(actor, entity, action, apply))));
    const written = results.filter((entity) => entity !== undefined);

    const append = isShared ? this.eventRelay.appendAtOnce.bind(this.eventRelay) : undefined;
    // Also when nothing changed: this may repeat a call that failed between write and announcement.
    await this.relay.finish(written, isAnnouncement, append).catch(notAnnounced);
    this.eventRelay.offer(written.filter((it) => !append || !it.followUps.some(isAnnouncement)));
    return written;
  }

  /** The entity as it is to be written, with the events of that write. `about` is `auditedAs`. */
  protected withEventsOf(given: Omit<Write<T>, 'changes'>, call: Call, about: object): T {
    const { before, after } = given;
    if (this.streams.isOff) return after;
    const changes = before && !after.deleted ? this.changesOf(before, after) : {};
    const write = { changes, ...given };
    const data = Object.assign(
      Object.assign({}, about, valuesOf(after, this.auditedFields), this.eventDataOf?.(write)),
      { id: after.id, version: after.version ?? 0, correlationId: call.correlationId },
      { changed: Object.keys(changes) },
    );
    const at = this.clock.now();
    return withEvents(
      after,
      this.happeningsOf(write).map((what) => ({ type: `${this.type}.${what}`, at, data })),
    );
  }

  protected notFound(): Refusal {
    return new Refusal('not-found', `There is no such ${this.type.replaceAll('-', ' ')}.`);
  }

  private async followUp(entities: T[]): Promise<void> {
    const unannounced = entities
      .map((entity) => ({ ...entity, followUps: entity.followUps.filter(isAnnouncement) }))
      .filter(({ followUps }) => followUps.length > 0);
    if (unannounced.length > 0) await this.announce?.(unannounced);
    // A deleted entity is removed after this, and a repeated import must not bring it back.
    const leaving = entities.filter((entity) => entity.deleted && isFromImportedRow(entity));
    await Promise.all(leaving.map(async ({ id }) => this.ledger?.close(id)));
    for (const entity of entities) {
      if (entity.followUps.some(isCleanUp)) await this.cleanUp?.(entity);
    }
  }

  private async write(
    actor: Actor,
    known: Stored<T>,
    action: string,
    edit: (current: T) => T,
  ): Promise<Stored<T> | undefined> {
    const attempt = await this.attemptAt(known);
    const result = await this.entities
      .update(known, (it) => this.edited(actor, action, attempt, it, edit), actor.deadline)
      .catch((error: unknown) => this.auditFailure(actor, action, attempt, error));
    if (result?.changed) this.auditWrite(actor, action, attempt, result.entity);
    return result?.entity;
  }

  private async writeTogether(
    actor: Actor,
    known: Array<Stored<T>>,
    action: string,
    edit: (current: T) => T,
  ): Promise<Array<Stored<T> | undefined>> {
    const attempts = await Promise.all(known.map((entity) => this.attemptAt(entity)));
    const byId = new Map(attempts.map((attempt) => [attempt.id, attempt]));
    const attemptOf = ({ id }: T): Attempt<T> => byId.get(id) as Attempt<T>;
    const results = await this.entities
      .updateAll(known, (it) => this.edited(actor, action, attemptOf(it), it, edit))
      .catch((error: unknown) => {
        for (const attempt of attempts.filter(({ change }) => change))
          this.audit.record(actor, action, this.subjectOf(attempt), { outcome: 'unknown' });
        throw error;
      });
    return inSlices(results, (result) => {
      if (!result) return undefined;
      const { entity, changed } = result;
      const attempt = attemptOf(entity);
      const own = attempt.change?.after;
      const isOwn = entity.version === own?.version && entity.updatedAt === own?.updatedAt;
      if (changed || isOwn) this.auditWrite(actor, action, attempt, entity);
      return entity;
    });
  }

  /** The entity as an edit leaves it, with its version and its events. */
  private edited(
    actor: Actor,
    action: string,
    attempt: Attempt<T>,
    before: T,
    edit: (current: T) => T,
  ): T {
    if (!before.deleted) assertPrecondition(actor, before);
    const next = edit(before);
    if (next === before) return next;
    const isVersioned = !this.unversionedActions.includes(action);
    const after = isVersioned ? extended(next, { version: (before.version ?? 0) + 1 }) : next;
    attempt.change = { before, after };
    return this.withEventsOf({ before, after, action }, actor, attempt.about);
  }

  private async attemptAt(entity: T): Promise<Attempt<T>> {
    return { id: entity.id, about: (await this.auditedAs?.(entity)) ?? {}, change: undefined };
  }

  private subjectOf({ id, about }: Attempt<T>): AuditedEntity {
    return { type: this.type, id, ...about };
  }

  private auditWrite(actor: Actor, action: string, attempt: Attempt<T>, written: T): void {
    const changes = this.changesOf(attempt.change?.before, written.deleted ? undefined : written);
    this.audit.record(actor, action, this.subjectOf(attempt), { changes });
  }

  private auditFailure(actor: Actor, action: string, attempt: Attempt<T>, error: unknown): never {
    // The store may yet apply it, and a repeated call would then find nothing to record.
    if (Refusal.from(error).kind === 'unavailable')
      this.audit.record(actor, action, this.subjectOf(attempt), { outcome: 'unknown' });
    throw error;
  }
}
