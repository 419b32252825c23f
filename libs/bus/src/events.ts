import type { Broadcast, BroadcastEnvelope } from '@doorward/contracts';
import { codecFor } from './codec.js';
import type { BusConnection, Listener } from './connection.js';
import { eventSubject } from './subjects.js';

/** An event without the fields that publishing fills in. */
type Content<Event> = Omit<Event, 'timestamp' | 'timeout' | 'originatorReplicaId'>;

/** The broadcasts of one service instance. */
export class BusEvents {
  constructor(
    private readonly bus: BusConnection,
    private readonly instance: string,
  ) {}

  /**
   * Resolves once the broker has them all. They never expire: a late revocation still counts.
   * An event beyond the broker's `max_payload` goes out as the parts that `split` makes of it.
   */
  async publish<Event extends BroadcastEnvelope>(
    broadcast: Broadcast<Event>,
    events: Array<Content<Event>>,
    split: (event: Content<Event>) => Array<Content<Event>> = (event) => [event],
  ): Promise<void> {
    const codec = codecFor(broadcast.schema);
    const envelope = { timestamp: Date.now(), timeout: 0, originatorReplicaId: this.bus.replicaId };
    const encode = (event: Content<Event>): Buffer[] => {
      const payload = codec.encode(Object.assign({}, event, envelope) as Event);
      const parts = payload.length > this.bus.maxPayload ? split(event) : [];
      return parts.length > 1 ? parts.flatMap(encode) : [payload];
    };
    await this.bus.publishConfirmed(eventSubject(broadcast, this.instance), events.flatMap(encode));
  }

  /** Neither an event that does not decode nor a handler that fails ends the subscription. */
  subscribe<Event extends BroadcastEnvelope>(
    broadcast: Broadcast<Event>,
    handle: (event: Event) => unknown,
  ): Listener {
    const subject = eventSubject(broadcast, this.instance);
    const codec = codecFor(broadcast.schema);
    const deliver = async (bytes: Uint8Array): Promise<void> => {
      const event = codec.decode(bytes);
      if (!event) throw new Error('The event does not decode.');
      await handle(event);
    };
    return this.bus.subscribe(subject, undefined, ({ data }) => {
      deliver(data).catch((err: unknown) => {
        this.bus.log.warn({ err, subject }, 'an event was not handled');
      });
    });
  }
}
