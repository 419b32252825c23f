import { Deployment, times } from '@doorward/testing';
import { startOpenIdProvider } from './open-id-provider.js';

export let deployment, admin, issuer;

/** Two replicas, which trust an outside issuer. */
export async function deploy() {
  issuer = await startOpenIdProvider();
  // A slow machine must not outlast a key.
  deployment = await Deployment.with(['licence-service'], {
    ...issuer.env,
    DOORWARD_MASTER_KEY_TTL: '600',
  });
  deployment.services.second = await deployment.startReplica('licence-service');
  ({ admin } = deployment);
}

export function post(path, body, token?) {
  const headers = {
    'content-type': 'application/json',
    ...(token && { authorization: `Bearer ${token}` }),
  };
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return deployment.gateway.send('POST', path, { headers, body: text });
}
export const ask = (verb, request, token?) => post(`/v1/masterkey/${verb}`, { request }, token);
export const manage = (verb, request) => ask(verb, request, admin.accessToken);
export const errorOf = async (answer) => {
  const { status, body } = await answer;
  return `${status} ${body.params.err}`;
};
export const resultOf = async (answer) => {
  expect(await errorOf(answer)).toBe('200 null');
  return (await answer).body.result;
};
export const verified = (key) => resultOf(ask('verify', { key }));

export async function create(fields = {}) {
  const request = { channel: admin.unique(), ...fields };
  return { ...request, ...(await resultOf(manage('create', request))) };
}

/** Enough verifications to reach both replicas. */
export const verdictsOn = async (key) => [
  ...new Set(await Promise.all(times(12, () => errorOf(ask('verify', { key }))))),
];
