import { once } from 'node:events';
import { createServer } from 'node:http';
import { SignJWT, exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';
import { ClientCredentials } from 'simple-oauth2';
import { onCleanUp, reservePort } from '@doorward/testing';

export const AUDIENCE = 'urn:doorward';

/** A real OpenID provider on loopback, with one client: `partner`, of the channel `outside`. */
export async function startOpenIdProvider() {
  const port = await reservePort();
  const issuer = `http://127.0.0.1:${port}`;
  const { privateKey } = await generateKeyPair('ES256', { extractable: true });
  const client = { id: 'partner', secret: 'partner-secret' };

  const handle = new Provider(issuer, {
    jwks: { keys: [{ ...(await exportJWK(privateKey)), kid: 'one' }] },
    clients: [
      {
        client_id: client.id,
        client_secret: client.secret,
        grant_types: ['client_credentials'],
        response_types: [],
        id_token_signed_response_alg: 'ES256',
      },
    ],
    ttl: { ClientCredentials: 600 },
    extraTokenClaims: () => ({ channel: 'outside' }),
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      resourceIndicators: {
        getResourceServerInfo: (_, audience) => ({
          audience,
          scope: '',
          accessTokenFormat: 'jwt',
          jwt: { sign: { alg: 'ES256' } },
        }),
      },
    },
  }).callback();

  const provider = {
    isDown: false,
    env: {
      DOORWARD_MASTER_ISSUER: issuer,
      DOORWARD_MASTER_AUDIENCE: AUDIENCE,
      DOORWARD_MASTER_JWKS_URL: `${issuer}/jwks`,
      DOORWARD_MASTER_CONSUMER_CLAIM: 'client_id',
    },

    async accessToken(resource = AUDIENCE) {
      const oauth = new ClientCredentials({
        client,
        auth: { tokenHost: issuer, tokenPath: '/token' },
      });
      return (await oauth.getToken({ resource })).token.access_token;
    },

    /** For tokens that the provider would not issue. */
    sign: (claims, key = privateKey, header = {}) =>
      new SignJWT(claims).setProtectedHeader({ alg: 'ES256', kid: 'one', ...header }).sign(key),
  };

  const server = createServer((request, response) =>
    provider.isDown ? response.writeHead(502).end() : handle(request, response),
  ).listen(port, '127.0.0.1');
  onCleanUp(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return provider;
}
