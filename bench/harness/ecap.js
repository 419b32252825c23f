import assert from 'node:assert/strict';
import { Keyring } from '@doorward/secrets';
import { onCleanUp } from '@doorward/testing';
import { newCredential } from '../../dist/apps/ecap-provider/src/credentials/credential.js';
import { EndpointTokenRepository } from '../../dist/apps/ecap-provider/src/devices/endpoint-tokens/endpoint-token.repository.js';
import { PASSWORD, TOKEN, TRANSITION, requester } from '../baselines/wire.js';
import { fill } from './fill.js';

export const appName = 'bench';
const subjectOf = (type) => `kaa.v1.service.ecap-provider.ecap.${type}-request`;
const TOKEN_SUBJECT = subjectOf('ep-token');

/** As long as a generated token. */
export const tokenOf = (n) => String(n).padStart(32, '0');

export const digestOf = (keyring, n) => keyring.digest('endpoint-token', appName, tokenOf(n));

/** Uses that wait to be stored would slow a baseline's round. The suite last-seen measures them. */
export const LAST_SEEN_DAILY = { DOORWARD_LAST_SEEN_PRECISION: '86400' };

/** Writes the tokens numbered from 0 straight into a deployment's store, as last seen now. */
export async function fillTokens({ store, secret }, count, fieldsOf = () => ({})) {
  const tokens = await EndpointTokenRepository.open(await store.connect());
  const keyring = new Keyring(secret);
  await fill(count, (n) => {
    const fields = {
      appName,
      endpointId: `of-${tokenOf(n)}`,
      digest: digestOf(keyring, n),
      expiresAt: null,
      status: 'active',
      lastSeenAt: Date.now(),
    };
    return tokens.insert({ ...newCredential(Date.now()), ...fields, ...fieldsOf(n) }, Infinity);
  });
}

/** A Kaa service, which checks each answer. */
export async function ecapClient({ nats }) {
  const { send, ask, close } = await requester(nats.url);
  onCleanUp(close);
  return {
    send,
    async validate(n, subject = TOKEN_SUBJECT) {
      const token = tokenOf(n);
      const answer = await ask(subject, TOKEN, { appName, token });
      if (answer.endpointId !== `of-${token}`)
        assert.fail(`${answer.statusCode} ${answer.reasonPhrase}`);
    },
    async validateUnknown(n) {
      assert.equal(
        (await ask(TOKEN_SUBJECT, TOKEN, { appName, token: tokenOf(-n - 1) })).statusCode,
        401,
      );
    },
    async revoke(n) {
      const fields = { appName, token: tokenOf(n), targetStatus: 'revoked' };
      assert.equal(
        (await ask(subjectOf('ep-token-status-transition'), TRANSITION, fields)).statusCode,
        200,
      );
    },
    /** Gives the status. */
    async logIn(username, password) {
      return (await ask(subjectOf('client-username-password'), PASSWORD, { username, password }))
        .statusCode;
    },
  };
}

/** A number below `limit`, without the cost of a secure one. */
export const anyBelow = (limit) => Math.floor(Math.random() * limit);
