import { eventually, times } from '@doorward/testing';
import { DAY, PASSWORD, nowInSeconds, refused } from './shop.js';

export function revocation(shop) {
  let admin, restAuth;
  beforeAll(async () => {
    ({ admin } = shop.deployment);
    const { password } = await admin.create('services', { name: 'shop', realm: 'licence' });
    const headers = { authorization: `Basic ${btoa(`shop:${password}`)}` };
    restAuth = (method, path, body?) => shop.send(method, `/users/${path}/`, { headers, body });
  });

  /** Enough heartbeats to reach both replicas. */
  const beats = (token) => Promise.all(times(12, () => shop.beat(token)));
  async function expectAlive(token) {
    for (const { status } of await beats(token)) expect(status).toBe(204);
  }
  async function expectEnded(token, why) {
    for (const answer of await beats(token)) expect(answer).toMatchObject(refused(401, why));
  }

  test.each([
    ['suspension as a user', ({ uuid }) => admin.patch(`users/${uuid}`, { status: 'suspended' })],
    ['revocation as a client', ({ id }) => admin.patch(`clients/${id}`, { status: 'revoked' })],
    ['deletion as a user', ({ uuid }) => admin.delete(`users/${uuid}`)],
    ['deletion through RestAuth', ({ username }) => restAuth('DELETE', username)],
    [
      'a password from RestAuth',
      ({ username }) => restAuth('PUT', username, { password: 'another one' }),
    ],
    ['deletion as a client', ({ id }) => admin.delete(`clients/${id}`)],
    [
      'a password from the admin API',
      ({ uuid }) => admin.patch(`users/${uuid}`, { password: 'x' }),
    ],
    [
      'a password from /root',
      ({ id }) => shop.root('PATCH', `client/${id}`, { password: 'another one' }),
    ],
    [
      "a password of the client's choice",
      ({ username }) =>
        shop.send('PUT', '/client/password', {
          body: { username, current_password: PASSWORD, new_password: 'another one' },
        }),
    ],
  ])('%s ends the tokens on every replica before the call returns', async (_, revoke) => {
    const client = await shop.running();
    await expectAlive(client.session);
    expect((await revoke(client)).status).toBeLessThan(300);

    await expectEnded(client.session, 'new password, or was suspended or deleted');
    expect((await shop.licences(client.access)).status).toBe(401);
    expect((await shop.openSession(client.access)).status).toBe(401);
    expect((await shop.logIn(client)).body.code).toBe(400102);
  });

  test('a change of contact ends nothing, and is found by search also if RestAuth made it', async () => {
    const client = await shop.running();
    const { username, id } = client;
    await shop.root('PATCH', `client/${id}`, { phone_number: '123' });
    await restAuth('PUT', `${username}/props`, { email: `long${'g'.repeat(5000)}@mail.com` });
    expect((await shop.root('GET', 'client?q=longg')).body).toEqual([{ id, username }]);
    await expectAlive(client.session);
  });

  test('resuming a client revives no token, and lets them log in again', async () => {
    const client = await shop.running();
    for (const status of ['suspended', 'active'])
      await admin.patch(`users/${client.uuid}`, { status });
    await expectEnded(client.session, 'suspended');
    expect((await shop.licences(client.access)).status).toBe(401);
    await expectAlive(await shop.sessionToken(await shop.accessToken(client)));
  });

  test('a disabled application key ends its own tokens, and enabling it revives none', async () => {
    const { id, key } = await shop.newApplicationKey();
    const client = await shop.running(key);
    const withOtherKey = await shop.sessionToken(await shop.accessToken(client));
    await expectAlive(client.session);

    for (const enabled of [false, true]) {
      expect((await admin.patch(`application-keys/${id}`, { enabled })).body).toMatchObject({
        enabled,
      });
      await expectEnded(client.session, 'application key');
      expect((await shop.openSession(client.access)).status).toBe(401);
    }
    await expectAlive(withOtherKey);

    const again = await shop.sessionToken(await shop.accessToken(client, key));
    await expectAlive(again);
    await admin.delete(`application-keys/${id}`);
    await expectEnded(again, 'application key');
  });

  test.each([
    ['shortened', 'has expired', () => ({ duration: 1 })],
    ['put on hold', 'was withdrawn', () => ({ activated_at: null })],
    ['given another scope', 'was withdrawn', async () => ({ scope: await shop.newScope() })],
  ])('a licence that is %s ends its session at the next heartbeat', async (_, why, change) => {
    const { licence, session } = await shop.running();
    const terms = { scope: 'mir4_boss', duration: 30, activated_at: nowInSeconds() - 2 * DAY };
    await shop.root('PATCH', `licence/${licence}`, terms);
    await expectAlive(session);

    await shop.root('PATCH', `licence/${licence}`, await change());
    await expectEnded(session, `licence ${why}`);
    await shop.root('PATCH', `licence/${licence}`, terms);
    await expectEnded(session, `licence ${why}`);
  });

  test('a licence that runs out ends its session', async () => {
    const { licence, session } = await shop.running();
    await shop.root('PATCH', `licence/${licence}`, {
      duration: 1,
      activated_at: nowInSeconds() - DAY + 2,
    });
    await eventually(() => expectEnded(session, 'licence has expired'));
  });

  test('a session goes on under any other licence, also one that waits for its first use', async () => {
    const client = await shop.running();
    const renewal = await shop.sell(client, { activated_at: 'first_use' });
    const startOfRenewal = async () =>
      (await shop.root('GET', `licence/${renewal}`)).body.activated_at;
    await expectAlive(client.session);
    expect(await startOfRenewal()).toBeNull();

    await admin.delete(`licences/${client.licence}`);
    await expectAlive(client.session);
    expect(await startOfRenewal()).not.toBeNull();
    await admin.delete(`licences/${renewal}`);
    await expectEnded(client.session, 'licence was withdrawn');
  });
}
