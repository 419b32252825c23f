import { Deployment, KaaConsumer, eventually } from '@doorward/testing';

let deployment, admin, kaa, consumers;

// A queue group picks the replica. To ask each one for certain, the second also runs under a name
// of its own, on the same store and Redis.
beforeAll(async () => {
  ({ admin, kaa } = deployment = await Deployment.start());
  await deployment.startReplica('ecap-provider', { DOORWARD_ECAP_INSTANCE: 'second' });
  consumers = [kaa, await KaaConsumer.connect(deployment.nats.url, 'second')];
});

const onBoth = (exchange, fields) =>
  Promise.all(consumers.map((each) => each.status(exchange, fields)));

async function warmToken() {
  const token = await admin.newToken();
  expect(await onBoth('token', token)).toEqual([200, 200]);
  return token;
}

describe('with two warm replicas', () => {
  test.each([
    ['revoked', (token) => admin.patch(`endpoint-tokens/${token.id}`, { status: 'revoked' }), 403],
    [
      'suspended',
      (token) => admin.patch(`endpoint-tokens/${token.id}`, { status: 'suspended' }),
      403,
    ],
    ['deleted', (token) => admin.delete(`endpoint-tokens/${token.id}`), 401],
    [
      'revoked over ECAP',
      (token) => consumers[1].ask('transition', { ...token, targetStatus: 'revoked' }),
      403,
    ],
  ])(
    'a token that is %s is refused by both as soon as the call returns',
    async (_, end, status) => {
      for (let round = 0; round < 20; round++) {
        const token = await warmToken();
        await end(token);
        expect(await onBoth('token', token)).toEqual([status, status]);
      }
    },
  );

  test('it is refused by both as soon as its event is out', async () => {
    for (let round = 0; round < 20; round++) {
      const token = await warmToken();
      const onEvent = new Promise((resolve) => {
        kaa.nats.subscribe('kaa.v1.events.>', {
          max: 1,
          callback: () => resolve(onBoth('token', token)),
        });
      });
      await kaa.nats.flush();
      await admin.patch(`endpoint-tokens/${token.id}`, { status: 'revoked' });
      expect(await onEvent).toEqual([403, 403]);
    }
  });

  test('validations in flight do not bring it back', async () => {
    for (let round = 0; round < 10; round++) {
      const token = await admin.newToken();
      let isRevoked = false;
      const askOnceMore = async () => {
        while (!isRevoked) await onBoth('token', token);
        return onBoth('token', token);
      };
      const askers = Array.from({ length: 8 }, askOnceMore);
      await admin.patch(`endpoint-tokens/${token.id}`, { status: 'revoked' });
      isRevoked = true;
      expect(new Set((await Promise.all(askers)).flat())).toEqual(new Set([403]));
    }
  });

  test('an old password and a revoked certificate are refused by both', async () => {
    const [user, certificate] = [await admin.newUser(), await admin.newCertificate()];
    const statuses = async () =>
      [await onBoth('password', user), await onBoth('certificate', certificate)].flat();
    expect(await statuses()).toEqual([200, 200, 200, 200]);

    await admin.patch(`users/${user.id}`, { password: 'new' });
    await admin.patch(`certificates/${certificate.id}`, { status: 'revoked' });

    expect(await statuses()).toEqual([401, 401, 403, 403]);
  });

  test.each([
    ['flushed', () => deployment.inRedis((redis) => redis.flushall())],
    ['restarted', () => deployment.redis.down(async () => undefined)],
  ])(
    'a Redis that is %s before a replica has looked revives nothing, and loses nothing',
    async (_, lose) => {
      const [revoked, kept] = [await warmToken(), await warmToken()];
      await admin.patch(`endpoint-tokens/${revoked.id}`, { status: 'revoked' });

      await lose();

      await eventually(async () => {
        expect(await onBoth('token', revoked)).not.toContain(503);
      });
      expect(await onBoth('token', revoked)).toEqual([403, 403]);
      expect(await onBoth('token', kept)).toEqual([200, 200]);
      await deployment.recovered();
      admin = deployment.admin;
    },
  );
});

test('replicas of one instance share the requests, and each refuses a revoked token at once', async () => {
  const replicas = [deployment.provider, await deployment.startReplica('ecap-provider')];
  const token = await admin.newToken();
  const answeredBy = async (status) => {
    const selector = `operation="ecap.ep-token-request",status="${status}"`;
    const count = () =>
      Promise.all(replicas.map((replica) => deployment.metric(replica, selector)));
    const before = await count();
    await Promise.all(Array.from({ length: 100 }, () => kaa.ask('token', token)));
    return (await count()).map((after, i) => after - before[i]);
  };

  const accepted = await answeredBy(200);
  await admin.patch(`endpoint-tokens/${token.id}`, { status: 'revoked' });
  const refused = await answeredBy(403);

  for (const [first, second] of [accepted, refused]) {
    expect(first + second).toBe(100);
    expect(Math.min(first, second)).toBeGreaterThan(0);
  }
});
