import { eventually, times } from '@doorward/testing';
import { admin, deployment, gateway, infoStatus, owner, statusOf } from '../bed.js';
import { sign, stamp } from '../cryptography.js';
import { Owner, PME, send } from '../owner.js';
import { rowsHolding } from '../stored.js';

describe('PME 2: authentication', () => {
  test('a signed registration gives a device token, and that an access token', async () => {
    const device = await owner.auth('device', owner.registration({ device_id: 'Zoë \u{1F4F1}' }));
    expect(device).toMatchObject({ status: 200, headers: { 'content-type': 'application/json' } });
    expect(device.body).toEqual({ token_type: 'device_token', device_token: expect.any(String) });

    const { device_token } = device.body;
    const access = await owner.auth('access_token', owner.accessRequest({ device_token }));
    expect(access.body).toEqual({
      token_type: 'access_token',
      access_token: expect.any(String),
      expires_in: 3600,
    });
  });

  test('a request that proves nothing gets 403, and leaves the device alone', async () => {
    const other = await Owner.create(deployment);
    for (const [endpoint, request] of [
      ['device', (...args) => owner.registration(...args)],
      ['access_token', (...args) => owner.accessRequest(...args)],
    ]) {
      for (const body of [
        request({}, other.key),
        request({}, { ...other.key, kid: owner.key.kid }),
        { ...request(), added: 'later' },
        { ...request(), signature: undefined },
        { ...request(), signature: { key: owner.key.kid, sig: 'short' } },
        request({ timestamp: stamp(Date.now() - 310_000) }),
        request({ timestamp: stamp(Date.now() + 600_000) }),
        request({ timestamp: new Date().toISOString() }),
        request({ profile_uri: `${owner.profileUri}x`, device_token: 'unknown' }),
        request({ profile_uri: `https://example.org/spxp/${owner.name}`, device_token: 7 }),
        request({ device_id: '', device_token: { $ne: null } }),
        JSON.stringify(request()).replace('{', '{"timestamp":"first",'),
        JSON.stringify(request({ n: 100 })).replace('"n":100', '"n":1e2'),
      ]) {
        expect({ body, status: await statusOf(owner.auth(endpoint, body)) }).toEqual({
          body,
          status: 403,
        });
      }
      expect(await statusOf(owner.auth(endpoint, '{"a":'))).toBe(400);
    }
    expect(await infoStatus(owner)).toBe(200);
  });

  test('a signature with aad verifies, from a clock that is somewhat off', async () => {
    const request = owner.registration({
      device_id: 'slow',
      timestamp: stamp(Date.now() - 120_000),
    });
    expect(await statusOf(owner.auth('device', sign(request, owner.key, { aad: 'é' })))).toBe(200);
  });

  test('a registration cannot be replayed, also many times at once', async () => {
    const request = owner.registration({ device_id: 'tablet' });
    const answers = await Promise.all(times(8, () => owner.auth('device', request)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...times(7, () => 403)]);

    const { device_token } = answers.find(({ status }) => status === 200).body;
    expect(await statusOf(owner.auth('access_token', owner.accessRequest({ device_token })))).toBe(
      200,
    );
  });

  test('a request for an access token is refused after a later one, and soon after itself', async () => {
    const [earlier, later] = [owner.accessRequest(), owner.accessRequest()];
    expect(await statusOf(owner.auth('access_token', later))).toBe(200);
    expect((await owner.auth('access_token', earlier)).body).toMatchObject({ code: 'replayed' });
    await eventually(async () =>
      expect(await statusOf(owner.auth('access_token', later))).toBe(403),
    );
  });

  test("registering again ends that device's tokens, and no other's", async () => {
    const [before, laptop] = [owner.via(gateway), await owner.via(gateway).signIn('laptop')];
    await owner.signIn();
    expect(await Promise.all([before, laptop, owner].map(infoStatus))).toEqual([401, 200, 200]);
    expect(await statusOf(before.auth('access_token', before.accessRequest()))).toBe(403);
  });

  test('every other route demands an access token, and takes no other kind', async () => {
    const { paths } = (await gateway.send('GET', '/openapi.json')).body;
    const routes = Object.entries(paths)
      .filter(([path]) => path.startsWith(PME) && !path.includes('/auth/'))
      .flatMap(([path, methods]) => Object.keys(methods).map((method) => [method, path]));
    expect(routes).toHaveLength(15);
    for (const [method, path] of routes) {
      for (const token of [undefined, owner.deviceToken, admin.accessToken]) {
        const headers = token ? { authorization: `Bearer ${token}` } : {};
        const answer = await gateway.send(method.toUpperCase(), path.replace(/\{\w+\}/g, 'x'), {
          headers,
        });
        expect({ path, ...answer }).toMatchObject({
          status: 401,
          headers: { 'www-authenticate': 'Bearer realm="doorward"' },
        });
      }
    }
    const headers = { authorization: `Bearer ${owner.accessToken}` };
    expect(await statusOf(admin.raw('GET', 'profiles', { headers }))).toBe(401);
  });

  test('an access token expires, and the device token then buys another', async () => {
    await deployment.inRedis(async (redis) => {
      for (const key of await redis.keys('doorward:spxp-access:*')) {
        expect(await redis.ttl(key)).not.toBe(-1);
        await redis.pexpire(key, 1);
      }
    });
    await eventually(async () => expect(await infoStatus(owner)).toBe(401));
    expect(await statusOf(owner.auth('access_token', owner.accessRequest()))).toBe(200);
  });

  test('no token can be read from the store, Redis or the log', async () => {
    const inRedis = await deployment.inRedis(async (redis) => {
      const keys = await redis.keys('doorward:spxp-access:*');
      return [keys, await redis.mget(keys)].join();
    });
    const { stdout } = deployment.services['spxp-profile-service'].process;
    for (const token of [owner.deviceToken, owner.accessToken]) {
      expect(await rowsHolding(deployment, token)).toEqual({});
      expect(inRedis + stdout).not.toContain(token);
    }
  });
});

test('a preflight is answered before authentication, and refusals can be read by any origin', async () => {
  for (const path of [
    `${PME}/keys/a/b/c`,
    `/spxp/${owner.name}`,
    '/.well-known/spxp/spe-discovery',
  ]) {
    expect(await send(gateway, 'OPTIONS', path)).toMatchObject({
      status: 204,
      headers: {
        'access-control-allow-origin': '*',
        'access-control-allow-methods': expect.stringContaining('DELETE'),
        'access-control-allow-headers': expect.stringContaining('Authorization'),
      },
    });
  }
  for (const path of [`${PME}/service/info`, '/spxp/nobody', '/spxp/a/b/c/d', '/spxp/%zz']) {
    const { status, headers } = await send(gateway, 'GET', path);
    expect([status >= 400, headers['access-control-allow-origin']]).toEqual([true, '*']);
    expect(headers).not.toHaveProperty('access-control-allow-credentials');
  }
  expect((await admin.get('profiles')).headers).not.toHaveProperty('access-control-allow-origin');
});
