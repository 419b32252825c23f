import { execFileSync } from 'node:child_process';
import { EcapClient, EcapUnavailableError } from '@doorward/ecap-client';
import { Deployment, eventually, onCleanUp } from '@doorward/testing';

let deployment, admin, client;
const warnings = [];

beforeAll(async () => {
  ({ admin } = deployment = await Deployment.start());
  const logger = { info: () => {}, warn: (_, message) => warnings.push(message) };
  client = await EcapClient.connect({ url: deployment.nats.url, logger });
  onCleanUp(() => client.close());
});

test('the package exports it', async () => {
  const { token, endpointId } = await admin.newToken();
  const program = `
    import { EcapClient } from 'doorward/ecap-client';
    const client = await EcapClient.connect({ url: '${deployment.nats.url}' });
    console.log((await client.validateToken({ appName: 'app', token: '${token}' })).endpointId);
    await client.close();`;
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', program]).toString()).toBe(
    `${endpointId}\n`,
  );
});

test('a verdict holds the IDs, or the reason', async () => {
  const token = await admin.newToken();
  const user = await admin.newUser();
  const certificate = { ...(await admin.newCertificate()), serialNumber: 7n };

  expect(await client.validateToken(token, { correlationId: 'c' })).toEqual({
    ok: true,
    statusCode: 200,
    tokenId: token.id,
    endpointId: token.endpointId,
    correlationId: 'c',
  });
  expect(await client.validatePassword(user)).toMatchObject({
    ok: true,
    credentialId: user.credentialId,
  });
  expect(await client.validateCertificate(certificate)).toMatchObject({
    ok: true,
    credentialId: certificate.id,
  });
  expect(await client.authenticateCertificate(certificate)).toMatchObject({
    ok: true,
    tenantId: 'default',
  });
  expect(await client.authenticateBasic({ ...user, tenantId: 'other' })).toEqual({
    ok: false,
    statusCode: 401,
    reason: 'The username or password is wrong.',
    correlationId: expect.any(String),
  });
});

test('a subscription outlasts a handler that throws and an event that does not decode', async () => {
  const heard = [];
  const subscription = await client.onTokenRevoked(({ tokenIds }) => {
    heard.push(...tokenIds);
    throw new Error('a bug in the consumer');
  });
  const [first, second, third] = [
    await admin.newToken(),
    await admin.newToken(),
    await admin.newToken(),
  ];
  const revoke = (token) => client.transitionToken({ ...token, targetStatus: 'revoked' });

  await revoke(first);
  const { nats } = deployment.kaa;
  nats.publish('kaa.v1.events.ecap-provider.endpoint.token.revoked', 'garbage');
  await nats.flush();
  await revoke(second);
  await subscription.stop();
  await revoke(third);

  expect(heard).toEqual([first.id, second.id]);
  expect(warnings).toEqual(Array(3).fill('an event was not handled'));
});

test('a 200 that its own revoked event has overtaken is asked again', async () => {
  const token = await admin.newToken();
  const { nats } = deployment.kaa;
  const slow = await EcapClient.connect({ url: deployment.nats.url, instance: 'slow' });
  await slow.onTokenRevoked(() => {});
  // The instance "slow" passes on the provider's events at once, and its answers after a revocation.
  nats.subscribe('kaa.v1.events.ecap-provider.endpoint.token.revoked', {
    callback: (_, { data }) => nats.publish('kaa.v1.events.slow.endpoint.token.revoked', data),
  });
  nats.subscribe('kaa.v1.service.slow.>', {
    callback: async (_, request) => {
      const answer = await nats.request(deployment.kaa.subjectOf('token'), request.data, {
        timeout: 20_000,
      });
      await deployment.kaa.ask('transition', { ...token, targetStatus: 'revoked' });
      request.respond(answer.data);
    },
  });
  await nats.flush();

  const verdict = await slow.validateToken(token).finally(() => slow.close());

  expect(verdict).toMatchObject({ ok: false, statusCode: 403 });
});

test('an outage throws rather than refuses, and subscriptions return with NATS', async () => {
  const user = await admin.newUser();
  const [plain, withTenant] = [[], []];
  let reconnections = 0;
  await client.onCredentialRevoked((event) => plain.push(event.credentialId));
  await client.onTenantCredentialsRevoked((event) => withTenant.push(event.tenantId));
  client.onReconnect(() => reconnections++);

  for (const server of [deployment.redis, deployment.nats]) {
    await server.down(() =>
      expect(client.validatePassword(user)).rejects.toThrow(EcapUnavailableError),
    );
  }
  await deployment.recovered();
  await eventually(async () => expect((await client.validatePassword(user)).ok).toBe(true));
  await deployment.admin.delete(`users/${user.id}`);

  await eventually(() =>
    expect([reconnections, plain, withTenant]).toEqual([1, [user.credentialId], ['default']]),
  );
});
