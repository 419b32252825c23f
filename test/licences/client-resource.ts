import { times } from '@doorward/testing';
import { DAY, PASSWORD, nowInSeconds, ofBits, refused } from './shop.js';

export function clientResource(shop) {
  let admin;
  beforeAll(() => void ({ admin } = shop.deployment));

  const changePassword = (body) => shop.send('PUT', '/client/password', { body });

  test('a login gives an access token of 96 bits, in any letter case and without padding', async () => {
    const client = await shop.newClient();
    const shouted = { ...client, username: client.username.toUpperCase() };
    for (const answer of [
      await shop.logIn(client),
      await shop.logIn(shouted, shop.applicationKey.replace('=', '')),
    ]) {
      expect(answer.status).toBe(200);
      expect(answer.body).toEqual({ access_token: ofBits(96), expired_in: 3600 });
    }
  });

  test('a refused login has its number', async () => {
    const client = await shop.newClient();
    const disabled = await shop.newApplicationKey();
    await admin.patch(`application-keys/${disabled.id}`, { enabled: false });
    const ofOtherRealm = await admin.newUser();

    expect(await shop.logIn(client, 'w_S9E7_8rzehxu_8qeqs7xKLOng=')).toMatchObject(
      refused(400, 'application key', 400100),
    );
    expect(await shop.logIn(client, disabled.key)).toMatchObject(refused(400, 'disabled', 400101));
    for (const wrong of [
      { ...client, password: 'bar' },
      { ...client, username: 'nobody' },
      ofOtherRealm,
    ]) {
      expect(await shop.logIn(wrong)).toMatchObject(refused(400, 'username or password', 400102));
    }
    expect(await shop.deployment.kaa.status('password', client)).toBe(401);
  });

  test('a client changes their password, under either spelling', async () => {
    const { username } = await shop.newClient();
    const first = { username, curent_password: PASSWORD, new_password: 'second one' };
    expect((await changePassword(first)).status).toBe(204);
    expect(await changePassword(first)).toMatchObject(refused(400, 'username or password'));
    const second = { username, current_password: 'second one', new_password: 'third one' };
    expect((await changePassword(second)).status).toBe(204);

    expect((await shop.logIn({ username, password: 'second one' })).status).toBe(400);
    expect((await shop.logIn({ username, password: 'third one' })).status).toBe(200);
  });

  test('guesses at a password are throttled, at a change as at a login', async () => {
    const { username } = await shop.newClient();
    const guess = (n) => ({ username, current_password: `guess ${n}`, new_password: PASSWORD });
    const answers = await Promise.all(times(16, (n) => changePassword(guess(n))));
    const throttled = answers.find(({ status }) => status === 429);
    expect(throttled).toMatchObject(refused(429, 'Too many'));
    expect(Number(throttled.headers['retry-after'])).toBeGreaterThan(0);
  });

  test('a client sees their own eight newest licences, the longer first within a second', async () => {
    const client = await shop.newClient();
    const token = await shop.accessToken(client);
    await shop.sell(await shop.newClient());
    expect(await shop.licences(token)).toMatchObject({ status: 200, body: [] });

    const all = [];
    for (const duration of [5, 90, 1, 30, 7, 365, 2, 60, 3, 14]) {
      const { body } = await shop.root('GET', `licence/${await shop.sell(client, { duration })}`);
      const { scope, created_at, activated_at } = body;
      all.push({ scope, created_at, activated_at, duration });
    }
    all.sort((a, b) => b.created_at - a.created_at || b.duration - a.duration);
    expect((await shop.licences(token)).body).toEqual(all.slice(0, 8));
  });

  test('a session token has 96 bits, and each heartbeat extends it by its lifetime', async () => {
    const client = await shop.running();
    const { body } = await shop.openSession(client.access);
    expect(body).toEqual({ session_token: ofBits(96), expired_in: 600 });

    await shop.tokensInRedis(client, 'session', { expiresAt: Date.now() + 300_000 });
    const before = Date.now();
    const answer = await shop.beat(body.session_token);
    expect([answer.status, answer.bytes.length]).toEqual([204, 0]);
    const extended = (await shop.tokensInRedis(client, 'session')).filter(
      ({ expiresAt }) => expiresAt >= before + 600_000 && expiresAt <= Date.now() + 600_000,
    );
    expect(extended).toHaveLength(1);
    expect(extended[0].keyLife).toBeGreaterThan(0);
  });

  test('tokens expire, and a session outlives the access token that bought it', async () => {
    const client = await shop.running();
    await shop.tokensInRedis(client, 'access', { expiresAt: Date.now() });
    expect(await shop.licences(client.access)).toMatchObject(
      refused(401, 'access token has expired'),
    );
    expect((await shop.openSession(client.access)).status).toBe(401);
    expect((await shop.beat(client.session)).status).toBe(204);

    await shop.tokensInRedis(client, 'session', { expiresAt: Date.now() });
    for (const answer of [await shop.beat(client.session), await shop.beat(client.session)]) {
      expect(answer).toMatchObject(refused(401, 'session token has expired'));
    }
  });

  test('a refused session has its number', async () => {
    const client = await shop.newClient();
    const token = await shop.accessToken(client);
    const scope = await shop.newScope();
    const open = () => shop.openSession(token, { scope });
    await shop.sell(client);

    expect(await shop.openSession(token, { scope: 'mir4boss' })).toMatchObject(
      refused(400, 'scope does not exist', 400100),
    );
    expect(await open()).toMatchObject(refused(400, 'no licence', 400101));
    await shop.sell(client, { scope, duration: 2, activated_at: nowInSeconds() - 2 * DAY });
    expect(await open()).toMatchObject(refused(400, 'expired', 400103));
    const held = await shop.sell(client, { scope, activated_at: null });
    expect(await open()).toMatchObject(refused(400, 'not activated', 400102));
    await shop.root('PATCH', `licence/${held}`, { activated_at: nowInSeconds() + DAY });
    expect(await open()).toMatchObject(refused(400, 'not activated', 400102));
    await shop.root('PATCH', `licence/${held}`, { activated_at: nowInSeconds() });
    expect((await open()).status).toBe(200);
  });

  test('racing sessions start one licence that waits for its first use, and no more', async () => {
    const client = await shop.newClient();
    for (const duration of [1, 2, 3])
      await shop.sell(client, { duration, activated_at: 'first_use' });
    const token = await shop.accessToken(client);
    const started = async () => (await shop.licences(token)).body.filter((it) => it.activated_at);
    expect(await started()).toEqual([]);

    const before = nowInSeconds();
    await Promise.all(times(8, () => shop.sessionToken(token)));
    const [licence, ...others] = await started();
    expect(others).toEqual([]);
    expect(licence.activated_at).toBeGreaterThanOrEqual(before);
  });

  test("no session is promised beyond its licence's end", async () => {
    const client = await shop.newClient();
    await shop.sell(client, { duration: 1, activated_at: nowInSeconds() - DAY + 300 });
    const { body } = await shop.openSession(await shop.accessToken(client));
    expect(body.expired_in).toBeLessThanOrEqual(300);
  });

  test('no kind of token works in place of another', async () => {
    const { access, session } = await shop.running();
    const key = shop.applicationKey;
    const master = await shop.send('POST', '/v1/masterkey/create', {
      token: admin.accessToken,
      body: { request: { channel: 'kinds' } },
    });
    const tokens = {
      ...{ access, session, key, root: admin.accessToken, rootKey: shop.deployment.rootKey },
      ...{ master: master.body.result.key, refresh: master.body.result.refreshToken },
    };
    const sunbird = (verb, request) =>
      shop.send('POST', `/v1/masterkey/${verb}`, { body: { request } });
    const client = await shop.newClient();
    const doors = {
      access: (token) => shop.licences(token),
      session: (token) => shop.beat(token),
      key: (token) => shop.logIn(client, token),
      root: (token) => shop.send('GET', '/root/client', { token }),
      rootKey: (token) => shop.deployment.gateway.rootToken(token),
      master: (token) => sunbird('verify', { key: token }),
      refresh: (token) => sunbird('create', { refreshToken: token }),
    };
    for (const [door, knock] of Object.entries(doors)) {
      for (const [kind, token] of Object.entries(tokens)) {
        const { status } = await knock(token);
        const outcome = status < 300 ? 'in' : status === 400 || status === 401 ? 'out' : status;
        expect({ door, kind, outcome }).toEqual({
          door,
          kind,
          outcome: kind === door ? 'in' : 'out',
        });
      }
    }
    expect((await shop.openSession(session)).status).toBe(401);
  });

  test('a token counts with or without its scheme, and with every one of its characters', async () => {
    const { session, access } = await shop.running();
    expect((await shop.beat(undefined, { headers: { authorization: session } })).status).toBe(204);
    for (const at of [0, 10, 11, 15]) {
      const other =
        session.slice(0, at) + (session[at] === 'A' ? 'B' : 'A') + session.slice(at + 1);
      expect(await shop.beat(other)).toMatchObject(refused(401, 'unknown'));
    }
    expect((await shop.send('POST', '/client/session/token')).status).toBe(401);
    for (const token of [undefined, '', 'x', `${access}=`]) {
      for (const answer of [
        await shop.licences(token),
        await shop.openSession(token),
        await shop.beat(token),
      ]) {
        expect(answer).toMatchObject({
          status: 401,
          headers: { 'www-authenticate': expect.any(String) },
        });
        expect(answer.body).toEqual({ message: expect.any(String) });
      }
    }
  });

  test('bad input is refused by the name of its field, and changes nothing', async () => {
    const client = await shop.running();
    const { username, password } = client;
    const login = { application_key: shop.applicationKey, username, password };
    const change = { username, current_password: password, new_password: 'another one' };
    for (const [route, body, status, message] of [
      ['POST token', { ...login, username: { $ne: null } }, 400, 'username must be of type string'],
      ['POST token', { ...login, application_key: undefined }, 400, 'application_key is missing'],
      [
        'POST token',
        { ...login, application_key: 'k'.repeat(2000) },
        400,
        'application_key may have',
      ],
      ['POST token', { ...login, password: 'p'.repeat(2000) }, 400, 'password may have'],
      ['POST token', '{"username":', 400, 'not valid JSON'],
      ['POST token', [], 400, 'The body must be of type object'],
      ['POST token', { ...login, more: 'x'.repeat(300_000) }, 413, 'DOORWARD_MAX_BODY_BYTES'],
      ['PUT password', { ...change, new_password: 'short' }, 400, 'new_password must have 8 to 32'],
      ['PUT password', { ...change, new_password: 'p'.repeat(33) }, 400, 'new_password must have'],
      [
        'PUT password',
        { ...change, current_password: undefined },
        400,
        'current_password is missing',
      ],
      ['PUT password', { ...change, curent_password: 'other' }, 400, 'differ'],
      ['POST session/token', { scope: 7 }, 400, 'scope must be of type string'],
      ['POST session/token', { scope: 's'.repeat(256) }, 400, 'scope may have'],
      ['POST nothing', {}, 404, 'no such route'],
    ]) {
      const [method, path] = route.split(' ');
      const answer = await shop.send(method, `/client/${path}`, { token: client.access, body });
      expect([route, answer.status, answer.body]).toEqual([
        route,
        status,
        { message: expect.stringContaining(message) },
      ]);
    }
    const headers = { 'content-type': 'text/plain' };
    expect(await shop.send('POST', '/client/token', { body: login, headers })).toMatchObject(
      refused(400, 'Content-Type'),
    );
    expect((await shop.beat(client.session)).status).toBe(204);
    expect((await shop.logIn(client)).status).toBe(200);
  });

  test('no token or key can be read from the store, Redis or the log', async () => {
    const { access, session } = await shop.running();
    const inRedis = await shop.deployment.inRedis(async (redis) => {
      const keys = await redis.keys('doorward:client-tokens:*');
      return JSON.stringify([keys, await Promise.all(keys.map((key) => redis.hgetall(key)))]);
    });
    const { store, services } = shop.deployment;
    const all = inRedis + (await store.dump()) + services['licence-service'].process.stdout;
    expect(all).toContain('mir4_boss');
    for (const secret of [access, session, shop.applicationKey.slice(0, -1), PASSWORD]) {
      expect(all.includes(secret)).toBe(false);
    }
  });
}
