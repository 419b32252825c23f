import { createHash } from 'node:crypto';
import { Deployment } from '@doorward/testing';

let places, secrets;

beforeAll(async () => {
  const deployment = await Deployment.start({ DOORWARD_LOG_LEVEL: 'debug' });
  const { admin, gateway, kaa, provider, gatewayReplica } = deployment;
  const commands = [];
  const monitor = await deployment.inRedis((redis) => redis.monitor());
  monitor.on('monitor', (_, args) => commands.push(args.join(' ')));

  const token = await admin.newToken();
  const user = await admin.newUser({ password: 'first-password' });
  const answers = [
    await kaa.ask('token', token),
    await kaa.ask('token', { ...token, token: 'mistyped-token' }),
    await kaa.ask('password', user),
    await kaa.ask('password', { ...user, password: 'mistyped-password' }),
    await kaa.ask('password', { username: 'password-as-name', password: 'x' }),
    await kaa.ask('transition', { ...token, targetStatus: 'suspended' }),
    await admin.patch(`users/${user.id}`, { password: 'second-password' }),
    await admin.post('endpoint-tokens', { appName: 'app', endpointId: 'twin', token: token.token }),
    await admin.post('endpoint-tokens', { appName: 'app', endpointId: 'e', token: 'unfit/token' }),
    await admin.raw('POST', 'users', { body: '{"password":broken-password}' }),
    await admin.get(`endpoint-tokens/${token.token}`),
    await admin.get('endpoint-tokens'),
    await admin.get('users'),
    await gateway.rootToken('mistyped-root-key'),
  ];
  const { accessToken } = await gateway.signIn(deployment.rootKey);
  const metrics = await (await fetch(`${provider.ops}/metrics`)).text();
  monitor.disconnect();
  answers.push(
    await deployment.redis.down(() => Promise.all([admin.get('users'), kaa.ask('password', user)])),
  );
  const dump = await deployment.store.dump();
  const logs = await Promise.all(
    [provider, gatewayReplica].map(({ process }) => process.end('SIGTERM')),
  );

  places = {
    dump,
    redis: commands.join('\n'),
    logs: JSON.stringify(logs),
    metrics,
    answers: JSON.stringify(answers),
  };
  secrets = [
    ...[token.token, deployment.rootKey, deployment.secret, accessToken, admin.accessToken],
    ...['first', 'second', 'mistyped', 'broken', 'redis'].map((kind) => `${kind}-password`),
    ...['mistyped-token', 'unfit/token', 'mistyped-root-key', 'password-as-name'],
  ].map((secret) => secret.replace(/=$/, ''));
});

const formsOf = (secret) => [
  secret,
  ...['hex', 'base64url'].flatMap((encoding) => [
    Buffer.from(secret).toString(encoding),
    createHash('sha256').update(secret).digest(encoding),
  ]),
];

test.each([
  ['dump', 'passwordHash'],
  ['redis', 'doorward:operator-token:'],
  ['logs', 'Redis is unavailable'],
  ['metrics', 'doorward_bus_requests_total{'],
  ['answers', 'The token is not known'],
])('%s: no secret appears, plain, encoded or under a bare hash', (place, landmark) => {
  expect(places[place]).toContain(landmark);
  expect(secrets.flatMap(formsOf).filter((form) => places[place].includes(form))).toEqual([]);
});

test('a password is stored as Argon2id with 19 MiB and 2 passes, and no answer shows the hash', () => {
  expect(places.dump).toContain('$argon2id$v=19$m=19456,t=2,p=1$');
  expect(places.answers + places.logs).not.toContain('argon2');
});
