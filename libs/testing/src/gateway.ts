import { Agent, request, type Dispatcher } from 'undici';
import { onCleanUp } from './clean-up.js';

export interface HttpAnswer {
  status: number;
  headers: Record<string, unknown>;
  /** Parsed, where it is JSON. */
  body: Record<string, unknown> | undefined;
  bytes: Buffer;
}

interface Message {
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/** An HTTP client of one gateway. With `ca`, it trusts that authority and no other. */
export class Gateway {
  private readonly dispatcher: Agent;

  constructor(
    readonly url: string,
    private readonly ca?: string,
    localAddress?: string,
  ) {
    this.dispatcher = new Agent({ connect: { ca }, localAddress });
    onCleanUp(() => this.dispatcher.destroy());
  }

  /** A client at another loopback address, such as 127.0.0.2. */
  from(localAddress: string): Gateway {
    return new Gateway(this.url, this.ca, localAddress);
  }

  async send(method: Dispatcher.HttpMethod, path: string, message?: Message): Promise<HttpAnswer> {
    const { dispatcher } = this;
    const answer = await request(this.url + path, { method, dispatcher, ...message });
    const bytes = Buffer.from(await answer.body.arrayBuffer());
    const isJson = bytes.length > 0 && String(answer.headers['content-type']).includes('json');
    const body = isJson ? (JSON.parse(bytes.toString()) as HttpAnswer['body']) : undefined;
    return { status: answer.statusCode, headers: answer.headers, body, bytes };
  }

  rootToken(key: string, headers?: Message['headers']): Promise<HttpAnswer> {
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    return this.send('POST', '/root/token', {
      headers: { authorization: `Basic ${key}`, ...form, ...headers },
      body: 'grant_type=client_credentials',
    });
  }

  async signIn(key: string): Promise<AdminApi> {
    return new AdminApi(this, String(expecting(200, await this.rootToken(key)).access_token));
  }
}

function expecting(status: number, answer: HttpAnswer): Record<string, unknown> {
  if (answer.status === status && answer.body) return answer.body;
  throw new Error(`Expected ${status}, got ${answer.status}: ${JSON.stringify(answer.body)}`);
}

/** The admin API, signed in. Paths are relative to /admin/v1/. */
export class AdminApi {
  private serial = 0;

  constructor(
    private readonly gateway: Gateway,
    readonly accessToken: string,
  ) {}

  raw(method: Dispatcher.HttpMethod, path: string, message?: Message): Promise<HttpAnswer> {
    const headers = {
      authorization: `Bearer ${this.accessToken}`,
      'content-type': 'application/json',
      ...message?.headers,
    };
    return this.gateway.send(method, `/admin/v1/${path}`, { ...message, headers });
  }

  get(path: string): Promise<HttpAnswer> {
    return this.raw('GET', path);
  }

  post(path: string, body: unknown): Promise<HttpAnswer> {
    return this.raw('POST', path, { body: JSON.stringify(body) });
  }

  patch(path: string, body: unknown): Promise<HttpAnswer> {
    return this.raw('PATCH', path, { body: JSON.stringify(body) });
  }

  delete(path: string): Promise<HttpAnswer> {
    return this.raw('DELETE', path);
  }

  /** Like the two below, it fills in what a test does not care about, and returns the secret too. */
  newToken(fields?: object): Promise<object> {
    return this.create('endpoint-tokens', { appName: 'app', endpointId: this.unique(), ...fields });
  }

  newUser(fields?: object): Promise<object> {
    return this.create('users', {
      username: this.unique(),
      password: `pass-${this.unique()}`,
      ...fields,
    });
  }

  newCertificate(fields?: object): Promise<object> {
    return this.create('certificates', {
      issuer: `CN=${this.unique()}`,
      serialNumber: '7',
      ...fields,
    });
  }

  /** Creates an entity in any collection, and gives it together with the fields sent. */
  async create(path: string, fields: object): Promise<object> {
    return { ...fields, ...expecting(201, await this.post(path, fields)) };
  }

  unique(): string {
    return `${Buffer.from(this.accessToken).toString('hex', 0, 4)}-${++this.serial}`;
  }
}
