import { NO_JETSTREAM, Streams, type BusConnection, type StreamState } from '@doorward/bus';
import { Refusal } from '@doorward/errors';
import { inSlices, type Runtime } from '@doorward/runtime';
import { randomHex } from '@doorward/secrets';
import type { Collection, Entity } from '@doorward/store';
import { encodeEvent, type ChangeEvent } from './event.js';
import { subjectEndOf } from './subjects.js';
import { STREAMS, streamOf, type StreamName } from './types.js';

const RECHECK_MS = 60_000;
/** For a message's header, which counts towards the broker's `max_payload`. */
const HEADER_BYTES = 128;
/** It is on record while this service makes changes without events. */
const GAP = { id: 'gap' };

const newEpoch = (): string => `Doorward's events, epoch ${randomHex(32)}`;

/** The two JetStream streams that all services append their events to. */
export class EventStreams {
  readonly api: Streams;
  /** Each append is followed by an empty message here, for readers that are waiting. */
  readonly appendedSubject: string;
  private isSetUp = false;
  private lack: Refusal | undefined;
  private settingUp: Promise<void> | undefined;
  private hasSetLimits: boolean;

  constructor(
    private readonly bus: BusConnection,
    private readonly gaps: Collection<Entity, never>,
    private readonly runtime: Runtime,
    /** One service's settings decide the limits, or each would undo the others'. */
    setsLimits: boolean,
  ) {
    this.api = new Streams(bus);
    this.hasSetLimits = !setsLimits;
    this.appendedSubject = `doorward.v1.events.${runtime.settings.ecapInstance}.appended`;
    const check = (): Promise<void> => {
      this.lack = undefined;
      return this.ready().catch(() => undefined);
    };
    bus.onReconnect(() => {
      this.isSetUp = false;
      void check();
    });
    runtime.lifecycle.repeat('looking for JetStream', RECHECK_MS, async () => {
      if (this.lack) await this.setUpOnce().catch(() => undefined);
    });
    void check();
  }

  /** NATS has no JetStream for Doorward, so changes make no events. An outage does not count. */
  get isOff(): boolean {
    return this.lack !== undefined;
  }

  /** Resolves once the streams exist, and else says what they need. */
  async ready(): Promise<void> {
    if (this.lack) throw this.lack;
    if (!this.isSetUp) await this.setUpOnce();
  }

  nameOf(stream: StreamName): string {
    return `doorward-${this.runtime.settings.ecapInstance}-${stream}`;
  }

  subjectOf(stream: StreamName, end: string): string {
    return `doorward.v1.events.${this.runtime.settings.ecapInstance}.${stream}.${end}`;
  }

  async stateOf(stream: StreamName): Promise<StreamState & { epoch: string }> {
    const state = await this.using(async () => {
      const found = await this.api.state(this.nameOf(stream));
      if (found) return found;
      throw new Refusal('unavailable', `The JetStream stream ${this.nameOf(stream)} is gone.`);
    });
    return { ...state, epoch: state.description.slice(-8) };
  }

  /** Appends each sequence in its order, and all of them side by side. */
  async append(sequences: ReadonlyArray<readonly ChangeEvent[]>): Promise<void> {
    const appendAll = async (events: readonly ChangeEvent[]): Promise<void> => {
      for (const event of events) {
        const payload = encodeEvent(event, this.bus.maxPayload - HEADER_BYTES);
        const subject = this.subjectOf(streamOf(event.type), subjectEndOf(event));
        await this.api.publish(subject, payload, event.id);
      }
    };
    await this.using(async () => Promise.all(await inSlices(sequences, appendAll)));
    this.bus.publish(this.appendedSubject, new Uint8Array());
  }

  /** After a failure the streams may be gone, so the next use sets them up again. */
  private async using<T>(call: () => Promise<T>): Promise<T> {
    await this.ready();
    return call().catch((error: unknown) => {
      this.isSetUp = false;
      throw error;
    });
  }

  private setUpOnce(): Promise<void> {
    return (this.settingUp ??= this.setUp()
      .catch((error: unknown) => this.noteLack(Refusal.from(error)))
      .finally(() => (this.settingUp = undefined)));
  }

  private async setUp(): Promise<void> {
    const { eventTtl, eventMaxBytes: maxBytes, eventReplicas: replicas } = this.runtime.settings;
    const limits = { maxAgeMs: eventTtl * 1000, maxBytes, replicas };
    const gap = await this.gaps.get(GAP.id);
    for (const stream of STREAMS) {
      const name = this.nameOf(stream);
      if (!(await this.api.state(name))) {
        await this.api.create(name, this.subjectOf(stream, '>'), newEpoch(), limits);
        continue;
      }
      // No cursor from before the gap may pass for one that has missed nothing.
      if (gap) await this.api.describe(name, newEpoch());
      if (this.hasSetLimits) continue;
      await this.api.setLimits(name, limits).catch((err: unknown) => {
        this.runtime.logger.warn({ err, stream: name }, 'the stream keeps its earlier limits');
      });
    }
    if (gap) await this.gaps.delete(gap);
    this.hasSetLimits = this.isSetUp = true;
    this.lack = undefined;
  }

  private async noteLack(refusal: Refusal): Promise<never> {
    if (refusal.code !== NO_JETSTREAM) throw refusal;
    if (!(await this.gaps.get(GAP.id))) await this.gaps.insertIfFree(GAP);
    if (!this.lack) this.runtime.logger.info({ reason: refusal.message }, 'no events are kept');
    throw (this.lack = refusal);
  }
}
