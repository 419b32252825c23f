import { once } from 'node:events';
import { connect } from 'node:net';
import { Deployment, TcpProxy, eventually } from '@doorward/testing';

let deployment, admin, kaa;
beforeAll(async () => {
  // The gateway soon gives up on the replica that is killed under it.
  ({ admin, kaa } = deployment = await Deployment.start({ DOORWARD_REQUEST_TIMEOUT_MS: '5000' }));
});

async function replaceProvider(env?) {
  await deployment.provider.process.end('SIGKILL');
  deployment.provider = await deployment.startReplica('ecap-provider', env);
}

describe('a kill between the write and the publish', () => {
  let proxy;
  beforeAll(async () => (proxy = await TcpProxy.start(deployment.nats.port)));

  test.each([
    [
      'a revoked token',
      'token',
      () => admin.newToken(),
      (id) => admin.patch(`endpoint-tokens/${id}`, { status: 'revoked' }),
      403,
      1,
    ],
    [
      'a deleted user',
      'password',
      () => admin.newUser(),
      (id) => admin.delete(`users/${id}`),
      401,
      2,
    ],
    [
      'a suspended certificate',
      'certificate',
      () => admin.newCertificate(),
      (id) => admin.patch(`certificates/${id}`, { status: 'suspended' }),
      403,
      2,
    ],
  ])('does not lose the event of %s', async (_, exchange, create, end, status, events) => {
    await replaceProvider({ DOORWARD_NATS_URL: `nats://127.0.0.1:${proxy.port}` });
    const credential = await create();
    const id = credential.credentialId ?? credential.id;
    const publishing = proxy.swallowFrom(/PUB kaa\.v1\.events\./);
    const call = end(credential.id);
    await publishing;
    await deployment.provider.process.end('SIGKILL');
    expect(await kaa.eventsAbout(id)).toEqual([]);

    await replaceProvider();

    await eventually(async () => expect(await kaa.eventsAbout(id)).toHaveLength(events));
    expect(await kaa.status(exchange, credential)).toBe(status);
    expect((await call).status).toBe(503);
  });
});

test('a kill before the caches are told leaves that to the survivor, which then announces', async () => {
  const proxy = await TcpProxy.start(deployment.redis.port);
  const url = Object.assign(new URL(deployment.redis.url), { port: proxy.port }).href;
  const env = { DOORWARD_REDIS_URL: url, DOORWARD_ECAP_INSTANCE: 'doomed' };
  const doomed = await deployment.startReplica('ecap-provider', env);
  const token = await admin.newToken();
  const askDoomed = (subject, exchange, fields) =>
    kaa.nats.request(`kaa.v1.service.doomed.ecap.${subject}`, kaa.encode(exchange, fields), {
      timeout: 20_000,
    });
  await askDoomed('ep-token-request', 'token', token);
  expect(await kaa.status('token', token)).toBe(200);

  // Of the commands on the change log, only an invalidation holds a digest, of 43 characters.
  const invalidating = proxy.swallowFrom(/changes:endpoint-tokens\r\n\$43\r/);
  askDoomed('ep-token-status-transition-request', 'transition', {
    ...token,
    targetStatus: 'revoked',
  }).catch(() => {});
  await invalidating;
  await doomed.process.end('SIGKILL');

  await kaa.eventAbout(token.id);
  expect(await kaa.status('token', token)).toBe(403);
});

test('every write that was acknowledged before a kill -9 is there after it', async () => {
  const acknowledged = [];
  const { mongod } = deployment.store;
  const writeUntilKilled = async () => {
    for (;;) {
      acknowledged.push(await admin.newToken());
      if (acknowledged.length === 200)
        await Promise.all([deployment.provider.process.end('SIGKILL'), mongod?.kill()]);
    }
  };
  await Promise.allSettled(Array.from({ length: 8 }, writeUntilKilled));

  await mongod?.start();
  await replaceProvider();

  const statuses = await Promise.all(acknowledged.map((token) => kaa.status('token', token)));
  expect(statuses.length).toBeGreaterThanOrEqual(200);
  expect(new Set(statuses)).toEqual(new Set([200]));
});

test('SIGTERM lets the gateway answer what is in flight, and no idle connection holds it up', async () => {
  const [gateway, { process }] = await deployment.startGateway();
  const { port } = new URL(gateway.url);
  const [silent, busy] = [
    connect(port, '127.0.0.1'),
    connect(port, '127.0.0.1').setEncoding('utf8'),
  ];
  const body = '{"username":"late"}';
  busy.write(
    `POST /admin/v1/users HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${admin.accessToken}\r\n` +
      `Content-Type: application/json\r\nContent-Length: ${body.length}\r\nExpect: 100-continue\r\n\r\n`,
  );
  await once(busy, 'data');

  const ended = process.end('SIGTERM');
  await eventually(() => expect(gateway.send('GET', '/healthz')).rejects.toThrow('ECONNREFUSED'));
  busy.write(body);

  expect((await once(busy, 'data'))[0]).toMatch(/^HTTP\/1.1 201 .*^connection: close/ims);
  expect((await ended).code).toBe(0);
  for (const socket of [silent, busy]) socket.destroy();
});

test('SIGTERM answers the requests in flight before the replica ends', async () => {
  const users = Array.from({ length: 30 }, (_, n) => ({ username: `unknown-${n}`, password: 'x' }));
  const answers = Promise.all(users.map((user) => kaa.status('password', user)));
  await kaa.nats.flush();

  const { code } = await deployment.provider.process.end('SIGTERM');

  expect([code, new Set(await answers)]).toEqual([0, new Set([401])]);
});

test('data stored under another secret is refused at start', async () => {
  const start = deployment.startReplica('ecap-provider', { DOORWARD_SECRET: 'another'.repeat(8) });
  await expect(start).rejects.toThrow(
    /doorward: The data was stored under another DOORWARD_SECRET/,
  );
});
