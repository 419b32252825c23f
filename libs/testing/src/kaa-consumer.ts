import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import avro from 'avsc';
import { connect, type NatsConnection } from 'nats';
import { onCleanUp } from './clean-up.js';
import { eventually } from './eventually.js';

type Fields = Record<string, unknown>;
type Exchange = keyof typeof EXCHANGES;

/** The end of each request's subject, and the stem of its two schema files. */
export const EXCHANGES = {
  token: ['ecap.ep-token-request', 'ecap/endpoint-token-validation'],
  transition: ['ecap.ep-token-status-transition-request', 'ecap/endpoint-token-status-transition'],
  password: ['ecap.client-username-password-request', 'ecap/client-username-password-validation'],
  certificate: ['ecap.client-certificate-request', 'ecap/client-certificate-validation'],
  capBasic: ['cap.basic-request', 'cap/client-basic-authentication'],
  capCertificate: ['cap.certificate-request', 'cap/client-certificate-authentication'],
} as const;

const EVENTS: Record<string, string> = {
  'endpoint.token.revoked': 'ecap/endpoint-token-revoked-event',
  'client.credential.revoked': 'ecap/client-credential-revoked-event',
  'client-credentials.basic.revoked': 'cap/client-credentials-revoked-event',
  'client-credentials.certificate.revoked': 'cap/client-credentials-revoked-event',
};

const types = new Map<string, avro.Type>();

function kaaType(stem: string): avro.Type {
  const read = (): avro.Schema =>
    JSON.parse(readFileSync(`avro/kaa/${stem}.avsc`, 'utf8')) as never;
  const type = types.get(stem) ?? avro.Type.forSchema(read());
  types.set(stem, type);
  return type;
}

const decode = (stem: string, bytes: Uint8Array): Fields => ({
  ...(kaaType(stem).fromBuffer(Buffer.from(bytes)) as Fields),
});

/** A Kaa service made of plain nats and avsc. It shares no code with the product. */
export class KaaConsumer {
  private readonly heard: Array<() => Fields> = [];

  private constructor(
    readonly nats: NatsConnection,
    private readonly instance: string,
  ) {}

  static async connect(url: string, instance = 'ecap-provider'): Promise<KaaConsumer> {
    const { host, username, password } = new URL(url);
    const nats = await connect({
      servers: host,
      ...(username && { user: username, pass: password }),
      inboxPrefix: 'kaa.v1.replica.test-consumer',
      maxReconnectAttempts: -1,
      reconnectTimeWait: 50,
    });
    onCleanUp(() => nats.close());
    const consumer = new KaaConsumer(nats, instance);
    for (const [type, stem] of Object.entries(EVENTS)) {
      nats.subscribe(`kaa.v1.events.${instance}.${type}`, {
        callback: (_, { data }) =>
          void consumer.heard.push(() => ({ type, ...decode(stem, data) })),
      });
    }
    await nats.flush();
    return consumer;
  }

  /** Every event so far, with the end of its subject as `type`. */
  get events(): Fields[] {
    return this.heard.map((decoded) => decoded());
  }

  subjectOf(exchange: Exchange): string {
    return `kaa.v1.service.${this.instance}.${EXCHANGES[exchange][0]}`;
  }

  encode(exchange: Exchange, fields: object): Buffer {
    const envelope = { correlationId: randomUUID(), timestamp: Date.now(), timeout: 0 };
    return kaaType(`${EXCHANGES[exchange][1]}-request`).toBuffer({ ...envelope, ...fields });
  }

  async send(exchange: Exchange, payload: Uint8Array): Promise<Fields> {
    const { data } = await this.nats.request(this.subjectOf(exchange), payload, {
      timeout: 30_000,
    });
    return decode(`${EXCHANGES[exchange][1]}-response`, data);
  }

  /** Fields that the request's record lacks are ignored, so an entity will do. */
  ask(exchange: Exchange, fields: object): Promise<Fields> {
    return this.send(exchange, this.encode(exchange, fields));
  }

  async status(exchange: Exchange, fields: object): Promise<unknown> {
    return (await this.ask(exchange, fields)).statusCode;
  }

  /** The events that name an ID, of all that were published before this call. */
  async eventsAbout(id: string): Promise<Fields[]> {
    await this.nats.flush();
    return this.events.filter((event) =>
      [event.tokenIds, event.credentialId, event.credentialsId].flat().includes(id),
    );
  }

  /** Waits for the first event that names an ID. */
  eventAbout(id: string): Promise<Fields> {
    return eventually(async () => {
      const [event] = await this.eventsAbout(id);
      if (!event) throw new Error(`No event names ${id}.`);
      return event;
    });
  }
}
