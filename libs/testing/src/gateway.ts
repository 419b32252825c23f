import { Agent, request, type Dispatcher } from 'undici';
import { onCleanUp } from './clean-up.js';

export interface HttpAnswer {
  status: number;
  headers: Record<string, unknown>;
  body: Record<string, unknown> | undefined;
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
    ca?: string,
  ) {
    this.dispatcher = new Agent({ connect: { ca } });
    onCleanUp(() => this.dispatcher.destroy());
  }

  async send(method: Dispatcher.HttpMethod, path: string, message?: Message): Promise<HttpAnswer> {
    const { dispatcher } = this;
    const answer = await request(this.url + path, { method, dispatcher, ...message });
    const text = await answer.body.text();
    const body = text === '' ? undefined : (JSON.parse(text) as HttpAnswer['body']);
    return { status: answer.statusCode, headers: answer.headers, body };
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

  private async create(path: string, fields: object): Promise<object> {
    return { ...fields, ...expecting(201, await this.post(path, fields)) };
  }

  private unique(): string {
    return `${Buffer.from(this.accessToken).toString('hex', 0, 4)}-${++this.serial}`;
  }
}
