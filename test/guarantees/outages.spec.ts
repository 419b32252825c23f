import { Deployment, eventually } from '@doorward/testing';

let deployment, kaa, gateway;
beforeAll(async () => {
  const settings = { DOORWARD_STORE_TIMEOUT_MS: '1000', DOORWARD_THROTTLE_ATTEMPTS: '3' };
  ({ kaa, gateway } = deployment = await Deployment.start(settings));
});
afterEach(() => deployment.recovered());

const statusAt = async (url) => (await fetch(url)).status;
const revoke = (token) => kaa.status('transition', { ...token, targetStatus: 'revoked' });

test.each(['down', 'frozen'])(
  'with Redis %s the answer is 503, which is not remembered',
  async (outage) => {
    const { admin, redis, provider } = deployment;
    const [token, user] = [await admin.newToken(), await admin.newUser()];
    await kaa.ask('token', token);

    await redis[outage](async () => {
      const answers = await Promise.all([
        kaa.status('token', token),
        ...Array.from({ length: 5 }, () => kaa.status('password', user)),
        revoke(token),
        admin.get('users').then(({ status }) => status),
        gateway.rootToken(deployment.rootKey).then(({ status }) => status),
        statusAt(`${provider.ops}/readyz`),
      ]);
      expect(new Set(answers)).toEqual(new Set([503]));
      expect(await statusAt(`${provider.ops}/healthz`)).toBe(200);
    });

    await deployment.recovered();
    expect([await kaa.status('token', token), await kaa.status('password', user)]).toEqual([
      200, 200,
    ]);
  },
);

test('a write that timed out on a stalled store is 503, and does not run later', async () => {
  const { admin, store } = deployment;
  const token = await admin.newToken();
  const late = { appName: 'app', endpointId: 'late', token: 'late' };

  await store.stalled(async () => {
    const [created, revoked] = await Promise.all([
      admin.post('endpoint-tokens', late),
      revoke(token),
    ]);
    expect([created.status, created.body.detail, revoked]).toEqual([
      503,
      'The document store is unavailable.',
      503,
    ]);
  });

  await eventually(() => admin.newToken());
  expect(deployment.provider.process.log).toContainEqual(
    expect.objectContaining({ audit: true, action: 'create', outcome: 'unknown' }),
  );
  expect([await kaa.status('token', late), await kaa.status('token', token)]).toEqual([401, 200]);
});

test('a write whose own timeout passes while it waits does not run', async () => {
  const token = await deployment.admin.newToken();
  const timestamp = Date.now();
  let answer;
  await deployment.store.stalled(async () => {
    answer = kaa.status('transition', {
      ...token,
      targetStatus: 'revoked',
      timestamp,
      timeout: 200,
    });
    await eventually(() => expect(Date.now()).toBeGreaterThan(timestamp + 200));
  });
  expect([408, 503]).toContain(await answer);
  expect(await kaa.status('token', token)).toBe(200);
});

test('with NATS down the gateway says 503, and nothing is sent later', async () => {
  const { admin, nats } = deployment;
  await nats.down(async () => {
    await eventually(async () => expect(await statusAt(`${gateway.url}/readyz`)).toBe(503));
    expect(await admin.post('users', { username: 'ghost' })).toMatchObject({
      status: 503,
      body: { detail: 'NATS is unavailable.' },
    });
  });
  await deployment.recovered();
  expect((await admin.get('users?username=ghost')).body.items).toEqual([]);
});

test('a token that expires while NATS is down is announced once it is back', async () => {
  const expiresAt = Date.now() + 1500;
  const token = await deployment.admin.newToken({ expiresAt: new Date(expiresAt).toISOString() });
  await deployment.nats.down(() =>
    eventually(() => expect(Date.now()).toBeGreaterThan(expiresAt + 1000)),
  );
  expect(await kaa.eventAbout(token.id)).toMatchObject({ tokenIds: [token.id] });
});

test('with no provider the gateway says 503; a provider starts before NATS and Redis do', async () => {
  const { admin, nats, redis } = deployment;
  const token = await admin.newToken();
  await deployment.provider.process.end('SIGTERM');
  expect(await admin.get('users')).toMatchObject({
    status: 503,
    body: { detail: expect.stringMatching(/^No service/) },
  });

  await nats.down(() =>
    redis.down(async () => {
      deployment.provider = await deployment.startReplica('ecap-provider');
      expect(await (await fetch(`${deployment.provider.ops}/readyz`)).json()).toEqual({
        ready: false,
        checks: {
          'ecap-provider/store': 'up',
          'ecap-provider/redis': 'down',
          'ecap-provider/nats': 'down',
        },
      });
    }),
  );

  await deployment.recovered();
  expect(await kaa.status('token', token)).toBe(200);
});
