import { once } from 'node:events';
import { connect } from 'node:net';
import { Deployment, eventually, times } from '@doorward/testing';

let deployment, admin, kaa;
beforeAll(async () => {
  const settings = { DOORWARD_MAX_IN_FLIGHT: '40', DOORWARD_MAX_HASH_QUEUE: '2' };
  ({ admin, kaa } = deployment = await Deployment.start(settings));
});

/** Sends 41 requests while none can finish, so the first answer is that of the one too many. */
async function oneTooMany(send) {
  let all;
  const first = await deployment.redis.frozen(() => Promise.race((all = times(41, send))));
  return [first, (await Promise.all(all)).filter((answer) => answer !== first)];
}

test('a request beyond the bound is refused at once, and the others are served', async () => {
  const token = await admin.newToken();
  const [first, others] = await oneTooMany(() => kaa.ask('token', token));

  expect(first).toMatchObject({
    statusCode: 503,
    reasonPhrase: expect.stringContaining('DOORWARD_MAX_IN_FLIGHT'),
  });
  expect(others).toMatchObject(Array(40).fill({ statusCode: 200 }));
});

test('the gateway keeps the same bound by itself', async () => {
  const refusedByProvider = () => deployment.metric(deployment.provider, 'status="503"');
  const before = await refusedByProvider();

  const [first, others] = await oneTooMany(() => admin.get('users'));

  expect(first).toMatchObject({
    status: 503,
    headers: { 'retry-after': '1' },
    body: { code: 'overloaded' },
  });
  expect(others).toMatchObject(Array(40).fill({ status: 200 }));
  expect(await refusedByProvider()).toBe(before);
});

test('password checks beyond the queue are 503, and a known password still gets in', async () => {
  const user = await admin.newUser();
  await kaa.ask('password', user);

  const flood = times(35, (n) => kaa.ask('password', { username: `u${n}`, password: 'x' }));
  expect(await kaa.status('password', user)).toBe(200);

  expect(new Set((await Promise.all(flood)).map(({ reasonPhrase }) => reasonPhrase))).toEqual(
    new Set([
      'The username or password is wrong.',
      'More than 2 password checks are waiting (DOORWARD_MAX_HASH_QUEUE).',
    ]),
  );
});

test('requests whose client has gone no longer count, pipelined ones included', async () => {
  const { gateway, redis } = deployment;
  const request = `GET /admin/v1/users HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${admin.accessToken}\r\n\r\n`;
  const health = (status) =>
    eventually(async () => expect((await gateway.send('GET', '/healthz')).status).toBe(status));

  await redis.frozen(async () => {
    const socket = connect(new URL(gateway.url).port, '127.0.0.1');
    socket.write(request.repeat(60));
    await health(503);
    await once(socket.destroy(), 'close');
  });

  await health(200);
});
