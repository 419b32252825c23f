import { readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import type { Dispatcher } from 'undici';
import { codeOf, messageOf } from '@doorward/errors';
import { isLoopback, publicUrlOf } from '@doorward/runtime/configuration';
import { findLocalInstance } from '../local-instance.js';
import type { Fields } from '../output.js';

const PAGE = 1000;
const TIMEOUT_MS = 30_000;

export type Entity = Fields & { id: string };
export type Query = Record<string, string | undefined>;

export interface GatewayOptions {
  url?: string;
  caFile?: string;
}

interface Request {
  method: Dispatcher.HttpMethod;
  path: string;
  headers: Record<string, string>;
  body?: string;
}

type Send = (request: Request) => Promise<unknown>;

function locate(options: GatewayOptions): { url: string; key: string; ca?: string[] } {
  const { settings, folder, running } = findLocalInstance({
    DOORWARD_PUBLIC_URL: options.url,
    DOORWARD_CA_FILE: options.caFile,
  });
  const url = settings.publicUrl ?? running?.url ?? publicUrlOf(settings);
  // This machine's key is not sent to a server that it does not belong to.
  const isLocal = url === running?.url || isLoopback(new URL(url).hostname);
  const key = settings.rootKey ?? (isLocal ? folder.read('root-key') : undefined);
  if (!key) {
    throw new Error(
      `There is no root key for ${url}: run this where Doorward was started, or set DOORWARD_DATA_DIR or DOORWARD_ROOT_KEY.`,
    );
  }
  const caFile = settings.caFile ?? running?.caFile;
  const ca = caFile ? readFileSync(caFile, 'utf8') : folder.read('tls/ca.pem');
  return { url, key, ca: ca === undefined ? undefined : [...rootCertificates, ca] };
}

async function sender(url: string, ca: string[] | undefined): Promise<Send> {
  const { Agent, request } = await import('undici');
  const dispatcher = new Agent({
    // The operator's own certificate may be the anchor, without the authority above it.
    connect: { ca, allowPartialTrustChain: true },
    headersTimeout: TIMEOUT_MS,
    bodyTimeout: TIMEOUT_MS,
  });
  return async ({ path, ...options }) => {
    const { statusCode, headers, body } = await request(url + path, {
      ...options,
      dispatcher,
    }).catch((cause: unknown) => {
      const hint = codeOf(cause) === 'ECONNREFUSED' ? ' Is Doorward running?' : '';
      throw new Error(`${url} cannot be reached (${messageOf(cause)}).${hint}`, { cause });
    });
    const text = await body.text();
    const answer = (
      String(headers['content-type']).includes('json') ? JSON.parse(text) : undefined
    ) as { detail?: string; message?: string } | undefined;
    if (statusCode === 204 || (statusCode < 300 && answer)) return answer;
    throw new Error(
      answer?.detail ?? answer?.message ?? `${url} gave a ${statusCode} that is not Doorward's.`,
    );
  };
}

/** One collection of the admin API, signed in. */
export class AdminClient {
  private constructor(
    private readonly send: Send,
    private readonly accessToken: string,
    private readonly collection: string,
  ) {}

  static async signIn(collection: string, options: GatewayOptions): Promise<AdminClient> {
    const { url, key, ca } = locate(options);
    const send = await sender(url, ca);
    const grant = (await send({
      method: 'POST',
      path: '/root/token',
      headers: {
        authorization: `Basic ${key}`,
        'content-type': 'application/x-www-form-urlencoded',
      },
      body: 'grant_type=client_credentials',
    })) as { access_token: string };
    return new AdminClient(send, grant.access_token, collection);
  }

  /** Another collection, or one below an entity, under the same sign-in. */
  at(collection: string): AdminClient {
    return new AdminClient(this.send, this.accessToken, collection);
  }

  create(fields: Fields): Promise<Entity> {
    return this.request('POST', '', fields);
  }

  get(id: string): Promise<Entity> {
    return this.request('GET', pathOf(id));
  }

  update(id: string, fields: Fields): Promise<Entity> {
    return this.request('PATCH', pathOf(id), fields);
  }

  /** One entity by its ID, or all that match a query. */
  delete(which: string | Query): Promise<void> {
    return this.request('DELETE', typeof which === 'string' ? pathOf(which) : searchOf(which));
  }

  async *pages(query: Query, most = Infinity): AsyncGenerator<Entity[]> {
    let cursor: string | undefined;
    for (let left = most; left > 0;) {
      const search = searchOf({ ...query, cursor, limit: String(Math.min(left, PAGE)) });
      const page = await this.request<{ items: Entity[]; next: string | null }>('GET', search);
      yield page.items;
      if (page.next === null) return;
      cursor = page.next;
      left -= page.items.length;
    }
  }

  async all(query: Query): Promise<Entity[]> {
    const entities: Entity[] = [];
    for await (const page of this.pages(query)) entities.push(...page);
    return entities;
  }

  /** For what the methods above do not cover. A collection that starts with / is a whole path. */
  request<Answer>(method: Request['method'], tail: string, body?: Fields): Promise<Answer> {
    const { collection } = this;
    return this.send({
      method,
      path: (collection.startsWith('/') ? collection : `/admin/v1/${collection}`) + tail,
      headers: { authorization: `Bearer ${this.accessToken}`, 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    }) as Promise<Answer>;
  }
}

export function pathOf(id: string): string {
  // Nothing but an ID goes into the path, so a secret given by mistake stays out of URLs.
  if (!isId(id)) throw new Error('That is not an ID. The list command shows them.');
  return `/${id.toLowerCase()}`;
}

export function isId(text: string): boolean {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
}

export function searchOf(query: Query): string {
  const given = Object.entries(query).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  return `?${new URLSearchParams(given).toString()}`;
}
