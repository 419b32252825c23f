// Keycloak in its production mode, with one realm and one client. It needs Java 25 in JAVA_HOME.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { TestServer, reservePort } from '@doorward/testing';
import { obtainMavenDistribution } from '../../test/obtain-program.js';

const DISTRIBUTION = 'org.keycloak:keycloak-quarkus-dist:26.7.3:tar.gz';
const CLIENT = 'bench';
const FORM = 'application/x-www-form-urlencoded';

async function post(url, headers, body) {
  const response = await fetch(url, { method: 'POST', headers, body });
  const text = await response.text();
  assert.ok(response.ok, `${url} gave ${response.status}: ${text}`);
  return text;
}

async function startServer(secret) {
  const script = join(obtainMavenDistribution(DISTRIBUTION, globalThis.testBed), 'bin/kc.sh');
  execFileSync(script, ['build', '--db=dev-mem'], { stdio: 'pipe' });
  const port = await reservePort();
  const args = [
    ...[
      `JAVA_HOME=${process.env.JAVA_HOME ?? ''}`,
      script,
      'start',
      '--optimized',
      '--cache=local',
    ],
    ...['--http-enabled=true', '--hostname-strict=false', '--http-host=127.0.0.1'],
    `--http-port=${port}`,
    `--bootstrap-admin-client-id=${CLIENT}`,
    `--bootstrap-admin-client-secret=${secret}`,
  ];
  const command = { executable: { path: '/usr/bin/env' }, args, ready: /Listening on/ };
  return new TestServer(`http://127.0.0.1:${port}`, command).start();
}

/** Gives a request that introspects a token which is active for an hour. */
export async function startKeycloak() {
  const secret = randomUUID();
  const server = await startServer(secret);
  const headers = { authorization: `Basic ${btoa(`${CLIENT}:${secret}`)}`, 'content-type': FORM };
  const endpointIn = (realm) => `${server.url}/realms/${realm}/protocol/openid-connect/token`;
  const tokenIn = async (realm) =>
    JSON.parse(await post(endpointIn(realm), headers, 'grant_type=client_credentials'))
      .access_token;

  const audience = {
    name: 'audience',
    protocol: 'openid-connect',
    protocolMapper: 'oidc-audience-mapper',
    config: { 'included.client.audience': CLIENT, 'access.token.claim': 'true' },
  };
  const client = {
    clientId: CLIENT,
    secret,
    serviceAccountsEnabled: true,
    protocolMappers: [audience],
  };
  await post(
    `${server.url}/admin/realms`,
    { authorization: `Bearer ${await tokenIn('master')}`, 'content-type': 'application/json' },
    JSON.stringify({ realm: 'bench', enabled: true, accessTokenLifespan: 3600, clients: [client] }),
  );
  const body = `token=${await tokenIn('bench')}`;
  return { url: `${endpointIn('bench')}/introspect`, headers, body };
}
