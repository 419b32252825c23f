import { Inject, Injectable } from '@nestjs/common';
import { VIEW_FIELDS, type CredentialFilter, type Paging } from '@doorward/contracts';
import { EntityContext, ImportLedger } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { InputRules } from '@doorward/input';
import { extended, systemActor, SETTINGS, type Actor, type Settings } from '@doorward/runtime';
import { Keyring, randomHex } from '@doorward/secrets';
import type { Page, Stored } from '@doorward/store';
import { FreshCache, RedisStore } from '@doorward/redis';
import { afterExpiry, assertAccepted, newCredential } from '../../credentials/credential.js';
import { assertUsableExpiry } from '../../credentials/expiry.js';
import { Kicks } from '../../credentials/kicks.js';
import { RevocationEvents } from '../../credentials/revocation-events.js';
import type { Status } from '../../credentials/status.js';
import { DeviceService, auditedAmong, type DeviceUpdate } from '../fleet/device.service.js';
import { filterOf } from '../fleet/filter.js';
import { checkedLabels } from '../fleet/labels.js';
import {
  afterRotation,
  successorExpiryOf,
  withExpiry,
  assertUsableEndpointId,
  assertUsableToken,
  type EndpointToken,
} from './endpoint-token.js';
import { EndpointTokenRepository } from './endpoint-token.repository.js';

/** What validation needs of a token, and all that is cached. */
type KnownToken = Pick<EndpointToken, 'id' | 'endpointId' | 'status' | 'expiresAt' | 'lastSeenAt'>;

export interface NewEndpointToken {
  appName: string;
  endpointId: string;
  token: string | null;
  expiresAt: number | null;
  labels?: readonly string[] | null;
}

interface NewExpiry {
  setsExpiry: boolean;
  expiresAt: number | null;
}

export interface Issued {
  created: EndpointToken;
  token: string;
}

@Injectable()
export class EndpointTokenService extends DeviceService<EndpointToken> {
  protected readonly auditedFields = auditedAmong(VIEW_FIELDS.EndpointTokenView);

  private readonly cache: FreshCache<KnownToken>;

  constructor(
    private readonly tokens: EndpointTokenRepository,
    private readonly keyring: Keyring,
    private readonly rules: InputRules,
    private readonly events: RevocationEvents,
    private readonly kicks: Kicks,
    redis: RedisStore,
    @Inject(SETTINGS) settings: Settings,
    context: EntityContext,
    ledger: ImportLedger,
  ) {
    super('endpoint-token', tokens, settings, context, ledger);
    // Only active tokens are cached, so creating or resuming one needs no invalidation.
    this.cache = new FreshCache(redis, {
      name: 'endpoint-tokens',
      size: settings.tokenCacheSize,
      keeps: ({ status }) => status === 'active',
    });
    context.sweep('expiring tokens', (stop) => this.expireDue(stop));
  }

  async validate(appName: string, token: string): Promise<KnownToken> {
    const digest = this.digestOf(appName, token);
    const known = await this.cache.get(digest, () => this.load(digest));
    if (!known) throw new Refusal('unauthenticated', 'The token is not known.');
    const now = this.clock.now();
    assertAccepted(known, 'token', now);
    this.lastSeen.note(known, now);
    return known;
  }

  async transition(actor: Actor, appName: string, token: string, status: Status): Promise<void> {
    const digest = this.digestOf(appName, token);
    // With Redis down the change could not take effect, so it fails before the write.
    await this.cache.catchUp();
    const known = await this.tokens.findByDigest(digest);
    if (!known) throw new Refusal('not-found', 'The token is not known.');
    await this.move(actor, known, status);
  }

  async create(actor: Actor, request: NewEndpointToken): Promise<Issued> {
    const token = request.token ?? randomHex(128, actor.creation?.seed);
    await this.assertUsableApp(request.appName);
    return { created: await this.save(actor, this.draft({ ...request, token })), token };
  }

  async update(actor: Actor, id: string, update: DeviceUpdate & NewExpiry): Promise<EndpointToken> {
    if (!update.setsExpiry) return this.edit(actor, id, update);
    await this.cache.catchUp();
    const token = await this.edit(actor, id, update, {
      'set-expiry': (it, change) => withExpiry(it, update.expiresAt, change),
    });
    await this.enforceExpiry(token.id);
    return token;
  }

  /** It is safe to repeat with the same `token`. `overlap` is in seconds. */
  async rotate(
    actor: Actor,
    id: string,
    request: NewExpiry & { overlap: number; token: string | null },
  ): Promise<Issued> {
    await this.cache.catchUp();
    const old = await this.get(id);
    const token = request.token ?? randomHex(128, actor.creation?.seed);
    const expiresAt = request.setsExpiry
      ? request.expiresAt
      : successorExpiryOf(old, this.clock.now());
    const holder = await this.find(old.appName, token);
    const created = await this.replace(actor, old, {
      action: 'rotate',
      earlier: holder?.replaces === id ? holder : undefined,
      create: (inherited) =>
        this.save(actor, { ...this.draft({ ...old, token, expiresAt }), ...inherited }),
      retire: (it, change) => afterRotation(it, request.overlap * 1000, change),
    });
    await this.enforceExpiry(id);
    return { created, token };
  }

  async assertUsableApp(appName: string): Promise<void> {
    await this.rules.newOrStoredName('appName', appName, () => this.tokens.hasApp(appName));
  }

  /** A checked token, not yet saved. Only one that comes revoked may have expired. */
  draft(
    { appName, endpointId, token, expiresAt, labels }: NewEndpointToken & { token: string },
    status: Status = 'inactive',
  ): EndpointToken {
    const now = this.clock.now();
    this.rules.storableName('appName', appName);
    assertUsableEndpointId(this.rules.newName('endpointId', endpointId));
    assertUsableToken(this.rules.newSecret('token', token));
    if (expiresAt !== null) assertUsableExpiry(expiresAt, status === 'revoked' ? 0 : now);
    const digest = this.digestOf(appName, token);
    const fields = { status, appName, endpointId, digest, expiresAt };
    return extended(newCredential(now), { labels: checkedLabels(labels), ...fields });
  }

  save(actor: Actor, draft: EndpointToken): Promise<Stored<EndpointToken>> {
    return this.add(actor, draft, 'This application already has that token.');
  }

  async list(
    { appName, endpointId }: { appName: string | null; endpointId: string | null },
    filter: CredentialFilter | null,
    paging: Paging,
  ): Promise<Page<EndpointToken>> {
    if (appName === null && endpointId !== null) {
      throw new Refusal('invalid', 'endpointId needs appName: endpoints belong to applications.');
    }
    if (filter && endpointId === null) return this.matching(filterOf(appName, filter)).page(paging);
    const scope = [appName, endpointId].filter((part) => part !== null);
    const { items, next } = await this.tokens.list(scope, paging);
    return { items: this.among(items, filter), next };
  }

  /** Looks a token up without using it. */
  find(appName: string, token: string): Promise<Stored<EndpointToken> | undefined> {
    return this.tokens.findByDigest(this.digestOf(appName, token));
  }

  search(appName: string | null, start: string, paging: Paging): Promise<Page<EndpointToken>> {
    return this.tokens.search(appName, this.rules.name('q', start), paging);
  }

  async deleteOfEndpoint(actor: Actor, appName: string, endpointId: string): Promise<void> {
    for await (const tokens of this.tokens.ofEndpoint(appName, endpointId)) {
      await this.deleteAll(actor, tokens);
    }
  }

  protected override auditedAs({ appName, endpointId }: EndpointToken): object {
    return { name: endpointId, appName };
  }

  /** Validation refuses an expired token by itself. This puts it on record and tells consumers. */
  private async expireDue(stop: AbortSignal): Promise<void> {
    for await (const tokens of this.tokens.expiredBy(this.clock.now())) {
      await this.expire(tokens);
      if (stop.aborted) return;
    }
  }

  private async expire(tokens: Array<Stored<EndpointToken>>): Promise<void> {
    const actor = systemActor();
    await this.changeAll(actor, tokens, 'expire', afterExpiry);
  }

  /** After a change of it. Should the process die first, the sweep still ends the token in time. */
  private async enforceExpiry(id: string): Promise<void> {
    const tokens = await this.getAll([id]);
    await this.cache.invalidate(tokens.map(({ digest }) => digest));
    await this.expire(tokens);
  }

  protected async announce(tokens: EndpointToken[]): Promise<void> {
    // In this order, a consumer that hears the event and asks again is refused.
    await this.cache.invalidate(tokens.map(({ digest }) => digest));
    await Promise.all([
      this.kicks.order(
        tokens.map((it) => [{ appName: it.appName, endpointId: it.endpointId }, it]),
      ),
      this.events.ofTokens(tokens),
    ]);
  }

  private async load(digest: string): Promise<KnownToken | undefined> {
    const found = await this.tokens.findByDigest(digest);
    const token = await this.tokens.recordUse(found, this.clock.now());
    if (!token) return undefined;
    const { id, endpointId, status, expiresAt, lastSeenAt = 0 } = token;
    return { id, endpointId, status, expiresAt, lastSeenAt };
  }

  private digestOf(appName: string, token: string): string {
    const { rules, keyring } = this;
    return keyring.digest(
      'endpoint-token',
      rules.name('appName', appName),
      rules.secret('token', token),
    );
  }
}
