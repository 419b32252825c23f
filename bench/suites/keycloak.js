// Verifying a master key, against Keycloak's introspection of a token.
import { Deployment } from '@doorward/testing';
import { startKeycloak } from '../baselines/keycloak.js';
import { alternate } from '../harness/measure.js';
import { wrk } from '../harness/wrk.js';

export const repeatsItself = true;

export async function run({ quick, report }) {
  const [warmUp, seconds] = quick ? [2, 1] : [120, 3];
  const introspection = await startKeycloak();
  const introspect = (duration) => wrk(introspection, '"active":true', duration);
  await introspect(warmUp);

  const deployment = await Deployment.with(['licence-service'], { DOORWARD_MASTER_KEY_TTL: '600' });
  const { key } = await deployment.admin.create('master-keys', { channel: 'bench' });
  const verification = {
    url: `${deployment.gateway.url}/v1/masterkey/verify`,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ request: { key } }),
  };
  const verify = (duration) => wrk(verification, '"channel":"bench"', duration);
  await verify(seconds);

  for (let n = 0; n < report.runs; n++) {
    const { keycloak, doorward } = await alternate({
      keycloak: () => introspect(seconds),
      doorward: () => verify(seconds),
    });
    report.rate("Master-key verify, against Keycloak's token introspection", doorward, keycloak, {
      atLeast: 4.5,
    });
  }
}
