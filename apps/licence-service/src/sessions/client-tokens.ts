import { Inject, Injectable } from '@nestjs/common';
import { Clock, SETTINGS, type Settings } from '@doorward/runtime';
import { Keyring } from '@doorward/secrets';
import { TtlStore } from '@doorward/ttl';
import { TokenPlaces, type Place, type TokenKind } from './token-places.js';
import * as SCRIPTS from './token-scripts.js';
import { refusalFor, type Fault, type Login, type Session } from './token.js';

type Script = (key: string, ...args: Array<string | number>) => Promise<unknown>;
type Amendment = { fault: Fault } | Pick<Session, 'licenceId' | 'checkedAt'>;

function tokenIn<Token>(kind: TokenKind, answer: unknown): Token {
  const text = String(answer);
  if (text.startsWith('{')) return JSON.parse(text) as Token;
  throw refusalFor(kind, text as Fault);
}

/** Clients' access and session tokens in Redis. Each method is one script, and one round trip. */
@Injectable()
export class ClientTokens {
  private readonly places: TokenPlaces;
  private readonly scripts: Record<keyof typeof SCRIPTS, Script>;

  constructor(
    ttl: TtlStore,
    keyring: Keyring,
    private readonly clock: Clock,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    this.places = new TokenPlaces(keyring);
    this.scripts = Object.fromEntries(
      Object.entries(SCRIPTS).map(([name, lua]) => [name, ttl.script(`clientTokens${name}`, lua)]),
    ) as typeof this.scripts;
  }

  async addAccess(login: Login): Promise<string> {
    const { licenceAccessTtl, maxClientTokens } = this.settings;
    const now = this.clock.now();
    const { token, key, field } = this.places.issue('access', login.credentialId);
    const value = JSON.stringify({ ...login, expiresAt: now + licenceAccessTtl * 1000 });
    await this.scripts.ADD_ACCESS(key, now, field, value, maxClientTokens);
    return token;
  }

  async findAccess(accessToken: string): Promise<Login> {
    const { key, field } = this.placeOf('access', accessToken);
    return tokenIn('access', await this.scripts.FIND(key, this.clock.now(), field));
  }

  /** The access token is judged again in the same step, so a revocation cannot slip in between. */
  async addSession(accessToken: string, session: Session): Promise<string> {
    const { licenceSessionTtl, maxClientTokens: most } = this.settings;
    const now = this.clock.now();
    const access = this.placeOf('access', accessToken);
    const { token, key, field } = this.places.issue('session', session.credentialId);
    const value = JSON.stringify({ ...session, expiresAt: now + licenceSessionTtl * 1000 });
    tokenIn('access', await this.scripts.ADD_SESSION(key, now, field, value, most, access.field));
    return token;
  }

  async extendSession(sessionToken: string, address: string): Promise<Session> {
    const { key, field } = this.placeOf('session', sessionToken);
    const now = this.clock.now();
    const expiresAt = now + this.settings.licenceSessionTtl * 1000;
    return tokenIn('session', await this.scripts.EXTEND(key, now, field, address, expiresAt));
  }

  async amendSession(sessionToken: string, amendment: Amendment): Promise<void> {
    const { key, field } = this.placeOf('session', sessionToken);
    await this.scripts.AMEND(key, this.clock.now(), field, JSON.stringify(amendment));
  }

  /** Ends all of a credential's tokens. Repeating it for the same cause does nothing. */
  async revoke(credentialId: string, cause: string): Promise<void> {
    const key = this.places.keyOf(credentialId);
    await this.scripts.REVOKE(key, this.clock.now(), credentialId, cause);
  }

  async sessionsOf(credentialId: string): Promise<Array<Session & { expiresAt: number }>> {
    const key = this.places.keyOf(credentialId);
    const texts = (await this.scripts.LIST_SESSIONS(
      key,
      this.clock.now(),
      credentialId,
    )) as string[];
    return texts.map((text) => tokenIn('session', text));
  }

  private placeOf(kind: TokenKind, token: string): Place {
    const place = this.places.placeOf(kind, token);
    if (!place) throw refusalFor(kind, 'unknown');
    return place;
  }
}
