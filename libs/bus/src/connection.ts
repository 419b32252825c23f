import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { ErrorCode, Events, connect } from 'nats';
import type { Msg, MsgHdrs, NatsConnection, Subscription } from 'nats';
import { Refusal, codeOf, messageOf } from '@doorward/errors';
import { connectionOptionsOf, type NatsAccess } from './nats-options.js';
import { replicaPrefix } from './subjects.js';
import { withinTime } from './within-time.js';

const RETRY_MS = 250;
const CONFIRM_MS = 2000;

export interface BusLog {
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
}

export interface BusOptions extends NatsAccess {
  /** Starts the replica ID, and names the connection to the broker. */
  name: string;
  /** Whose subjects the replies to this connection's requests use. */
  scope: 'kaa' | 'doorward';
  log: BusLog;
}

export interface Listener {
  /** Takes no new messages, and resolves when those already sent have been handed over. */
  stop(): Promise<void>;
}

interface Interest {
  subject: string;
  queue: string | undefined;
  handle: (message: Msg) => void;
  subscription?: Subscription;
}

/**
 * A NATS connection that may be used before the broker is up, and reconnects for ever. While it
 * is down, sending fails at once: nothing waits in a buffer, to run after its caller gave up.
 */
export class BusConnection {
  readonly name: string;
  readonly replicaId: string;
  readonly replicaPrefix: string;
  readonly log: BusLog;
  private readonly interests = new Set<Interest>();
  private readonly reconnectListeners = new Set<() => void>();
  private nats: NatsConnection | undefined;
  private connectedAt: number | undefined;
  private refusedEvents = 0;
  private closed = false;

  constructor(private readonly options: BusOptions) {
    this.name = options.name;
    this.replicaId = `${options.name}-${randomBytes(6).toString('hex')}`;
    this.replicaPrefix = replicaPrefix(options.scope, this.replicaId);
    this.log = options.log;
  }

  /** For how many milliseconds the broker has been reachable; 0 while it is not. */
  get uptime(): number {
    return this.connectedAt === undefined ? 0 : performance.now() - this.connectedAt;
  }

  get maxPayload(): number {
    return this.live().info?.max_payload ?? 0;
  }

  /** Connects, or rejects if the broker cannot be reached now. */
  async open(): Promise<void> {
    const nats = await connect({
      ...connectionOptionsOf(this.options),
      name: this.replicaId,
      inboxPrefix: this.replicaPrefix,
      timeout: 3000,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RETRY_MS,
      ignoreAuthErrorAbort: true,
      pingInterval: 5000,
      noAsyncTraces: true,
    }).catch((cause: unknown) => {
      // The whole of the client's own message is "tls".
      if (codeOf(cause) !== ErrorCode.ServerOptionNotAvailable) throw cause;
      throw new Error('The server does not offer TLS', { cause });
    });
    if (this.closed) return nats.close();
    this.nats = nats;
    this.connectedAt = performance.now();
    for (const interest of this.interests) this.attach(nats, interest);
    void this.watch(nats);
  }

  /** Tries once, and goes on trying in the background if that fails. */
  async openEventually(): Promise<void> {
    let reported: string | undefined;
    const attempt = async (): Promise<boolean> => {
      try {
        await this.open();
        if (reported) this.log.info({}, 'NATS is reachable');
        return true;
      } catch (error) {
        const reason = messageOf(error);
        if (reason !== reported) this.log.warn({ reason }, 'waiting for NATS');
        reported = reason;
        return false;
      }
    };
    const keepTrying = async (): Promise<void> => {
      do await sleep(RETRY_MS);
      while (!this.closed && !(await attempt()));
    };
    if (!(await attempt())) void keepTrying();
  }

  subscribe(subject: string, queue: string | undefined, handle: (message: Msg) => void): Listener {
    const interest: Interest = { subject, queue, handle };
    this.interests.add(interest);
    if (this.nats) this.attach(this.nats, interest);
    return {
      stop: async () => {
        const { subscription } = interest;
        if (!this.interests.delete(interest) || !subscription || subscription.isClosed()) return;
        if (this.uptime > 0) await this.confirmed(subscription.drain()).catch(() => undefined);
        subscription.unsubscribe();
      },
    };
  }

  onReconnect(listener: () => void): void {
    this.reconnectListeners.add(listener);
  }

  publish(subject: string, payload: Uint8Array, headers?: MsgHdrs): void {
    this.live().publish(subject, payload, { headers });
  }

  /** Publishes events, and resolves only once the broker has accepted them all. */
  async publishConfirmed(subject: string, payloads: Uint8Array[]): Promise<void> {
    const refusedBefore = this.refusedEvents;
    for (const payload of payloads) this.publish(subject, payload);
    await this.ping();
    // A permission error precedes the broker's answer to the ping, but reaches `watch` later.
    await nextTurn();
    if (this.refusedEvents !== refusedBefore) {
      throw new Refusal('unavailable', 'NATS does not permit this login to publish events.');
    }
  }

  async request(
    subject: string,
    payload: Uint8Array,
    options: { timeout: number; headers?: MsgHdrs },
  ): Promise<Msg> {
    const nats = this.live();
    try {
      return await nats.request(subject, payload, options);
    } catch (cause) {
      const problem =
        codeOf(cause) === ErrorCode.NoResponders
          ? 'No service is listening'
          : codeOf(cause) === ErrorCode.Timeout
            ? 'No answer came in time'
            : `The request failed (${messageOf(cause)})`;
      throw new Refusal('unavailable', `${problem} on ${subject}.`, { cause });
    }
  }

  /** One round trip: the broker has then seen all that was sent before it. */
  async ping(): Promise<void> {
    await this.confirmed(this.live().flush());
  }

  /** Rejects unless the broker has every subscription. Those that it refused are tried again. */
  async confirmSubscriptions(): Promise<void> {
    const refused = (): Interest[] =>
      [...this.interests].filter((it) => it.subscription?.isClosed());
    for (const interest of refused()) this.attach(this.live(), interest);
    await this.ping();
    const [first] = refused();
    if (first) {
      throw new Refusal(
        'unavailable',
        `NATS does not permit this login to subscribe to ${first.subject}.`,
      );
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.ping().catch(() => undefined);
    this.connectedAt = undefined;
    await this.nats?.close();
  }

  private live(): NatsConnection {
    if (!this.nats || this.connectedAt === undefined) {
      throw new Refusal('unavailable', 'NATS is unavailable.');
    }
    return this.nats;
  }

  private async confirmed(roundTrip: Promise<void>): Promise<void> {
    try {
      await withinTime(CONFIRM_MS, roundTrip);
    } catch (cause) {
      throw new Refusal('unavailable', 'NATS is unavailable.', { cause });
    }
  }

  private attach(nats: NatsConnection, interest: Interest): void {
    const { subject, queue, handle } = interest;
    interest.subscription = nats.subscribe(subject, {
      queue,
      callback: (error, message) => {
        // What is thrown here would end the client's read loop, and with it every subscription.
        try {
          if (error) throw error;
          handle(message);
        } catch (err) {
          this.log.warn({ err, subject }, 'a subscription failed to take a message');
        }
      },
    });
  }

  private async watch(nats: NatsConnection): Promise<void> {
    for await (const { type, data, permissionContext } of nats.status()) {
      if (type === Events.Disconnect) {
        this.connectedAt = undefined;
        this.log.warn({}, 'lost NATS; reconnecting');
      } else if (type === Events.Reconnect) {
        this.connectedAt = performance.now();
        this.log.info({}, 'NATS is back');
        for (const listener of this.reconnectListeners) queueMicrotask(listener);
      } else if (type === Events.Error) {
        if (permissionContext?.subject.startsWith('kaa.v1.events.')) this.refusedEvents++;
        this.log.warn({ reason: data, ...permissionContext }, 'NATS reported an error');
      }
    }
  }
}
