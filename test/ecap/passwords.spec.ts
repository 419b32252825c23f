import { Deployment, KaaConsumer } from '@doorward/testing';

let deployment, admin, kaa;
beforeAll(async () => ({ admin, kaa } = deployment = await Deployment.start()));

const viaCap = (user) => kaa.ask('capBasic', { ...user, tenantId: user.realm });
const refused = (statusCode) => ({ statusCode, credentialId: null, clientId: null });

test('a password resolves to its credential and client, through ECAP and CAP', async () => {
  const user = await admin.newUser({ clientId: 'dashboard' });

  expect(await kaa.ask('password', user)).toMatchObject({
    statusCode: 200,
    credentialId: user.credentialId,
    clientId: 'dashboard',
  });
  expect(await viaCap(user)).toMatchObject({
    statusCode: 200,
    credentialsId: user.credentialId,
    clientId: 'dashboard',
  });
  expect((await admin.get(`users/${user.id}`)).body.status).toBe('active');
});

test('an unknown user, a wrong password and a user without one get the same answer', async () => {
  const user = await admin.newUser();
  const passwordless = await admin.newUser({ password: null });
  for (const attempt of [
    { ...user, username: 'nobody' },
    { ...user, password: 'wrong' },
    { ...user, password: user.password.toUpperCase() },
    { ...user, password: '' },
    { ...passwordless, password: '' },
  ]) {
    expect(await kaa.ask('password', attempt)).toMatchObject({
      ...refused(401),
      reasonPhrase: 'The username or password is wrong.',
    });
  }
  expect((await admin.get(`users/${user.id}`)).body.status).toBe('inactive');
});

test('a null username or password is 401', async () => {
  const user = await admin.newUser({ password: null });
  expect(await kaa.ask('password', user)).toMatchObject(refused(401));
  expect(await kaa.ask('password', { username: null, password: 'x' })).toMatchObject(refused(401));
});

test('names match in any letter case and either Unicode form', async () => {
  const user = await admin.newUser({ username: 'Zo\u00EB', password: 'p\u00E4ss \u{1F511}\0end' });
  expect(await kaa.status('password', { ...user, username: 'ZOE\u0308' })).toBe(200);
  expect(await kaa.status('password', { ...user, password: 'p\u00E4ss \u{1F511}' })).toBe(401);
});

test("ECAP sees its own realm alone, and CAP's tenant is the realm", async () => {
  const home = await admin.newUser({ username: 'sam' });
  const away = await admin.newUser({ username: 'sam', realm: 'acme' });

  expect(await kaa.status('password', away)).toBe(401);
  expect(await viaCap(away)).toMatchObject({ statusCode: 200, credentialsId: away.credentialId });
  expect(await viaCap({ ...home, realm: 'acme' })).toMatchObject({
    statusCode: 401,
    credentialsId: null,
    clientId: null,
  });
});

test('instance name and realm are settings', async () => {
  const env = { DOORWARD_ECAP_INSTANCE: 'auth-2', DOORWARD_ECAP_REALM: 'plant' };
  await deployment.startReplica('ecap-provider', env);
  const other = await KaaConsumer.connect(deployment.nats.url, 'auth-2');

  expect(await other.status('password', await admin.newUser({ realm: 'plant' }))).toBe(200);
  expect(await other.status('password', await admin.newUser())).toBe(401);
});

test('only the right password learns that a user is suspended', async () => {
  const user = await admin.newUser();
  await admin.patch(`users/${user.id}`, { status: 'suspended' });

  expect(await kaa.ask('password', user)).toMatchObject(refused(403));
  expect(await kaa.status('password', { ...user, password: 'wrong' })).toBe(401);

  await admin.patch(`users/${user.id}`, { status: 'active' });
  expect(await kaa.status('password', user)).toBe(200);
});

test.each([
  ['suspension', (id) => admin.patch(`users/${id}`, { status: 'suspended' }), 403],
  ['revocation', (id) => admin.patch(`users/${id}`, { status: 'revoked' }), 403],
  ['deletion', (id) => admin.delete(`users/${id}`), 401],
  ['a new password', (id) => admin.patch(`users/${id}`, { password: 'new' }), 401],
  ['removing the password', (id) => admin.patch(`users/${id}`, { password: null }), 401],
  ['both at once', (id) => admin.patch(`users/${id}`, { password: 'new', status: 'revoked' }), 401],
])(
  '%s ends the login, and is announced once on ECAP and once on CAP',
  async (_, change, status) => {
    const user = await admin.newUser({ realm: 'acme' });
    expect((await viaCap(user)).statusCode).toBe(200);

    await change(user.id);

    expect(await kaa.eventsAbout(user.credentialId)).toMatchObject([
      { type: 'client.credential.revoked', credentialId: user.credentialId, timeout: 0 },
      {
        type: 'client-credentials.basic.revoked',
        credentialsId: user.credentialId,
        tenantId: 'acme',
      },
    ]);
    expect((await viaCap(user)).statusCode).toBe(status);
  },
);

test('a new password is a new credential of the same client, which no event names', async () => {
  const user = await admin.newUser();
  const { body } = await admin.patch(`users/${user.id}`, { password: 'second' });

  expect(body.credentialId).not.toBe(user.credentialId);
  expect(await kaa.ask('password', { ...user, password: 'second' })).toMatchObject({
    credentialId: body.credentialId,
    clientId: user.clientId,
  });
  expect(await kaa.eventsAbout(body.credentialId)).toEqual([]);
});

test('a refused status move does not change the password sent with it', async () => {
  const user = await admin.newUser();
  await kaa.ask('password', user);
  const { status } = await admin.patch(`users/${user.id}`, { password: 'new', status: 'inactive' });
  expect([status, await kaa.status('password', user)]).toEqual([409, 200]);
});

test("a new user of a deleted user's name inherits nothing", async () => {
  const first = await admin.newUser({ username: 'heir' });
  await kaa.ask('password', first);
  await admin.delete(`users/${first.id}`);
  const second = await admin.newUser({ username: 'heir' });

  expect(await kaa.status('password', first)).toBe(401);
  expect(second.clientId).not.toBe(first.clientId);
  expect(second.credentialId).not.toBe(first.credentialId);
});
