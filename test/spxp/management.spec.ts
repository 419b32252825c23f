import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { Deployment, doorward, eventually, times } from '@doorward/testing';
import { isSignedBy, keyPair, lookAlike, publicPart, sign, stamp } from './cryptography.js';
import { BOUNDARY, FORM_TYPE, Owner, PME, expecting, formOf, keySet, send } from './owner.js';
import { rowsHolding } from './stored.js';

const KIB = 1024;
const MAX_MEDIA = 1024 * KIB;
const QUOTA = 3 * MAX_MEDIA;

let deployment, admin, gateway, owner;
beforeAll(async () => {
  const settings = {
    DOORWARD_SPXP_MAX_MEDIA_BYTES: String(MAX_MEDIA),
    DOORWARD_SPXP_MEDIA_QUOTA_BYTES: String(QUOTA),
  };
  // A broker that carries less than one chunk of media.
  deployment = await Deployment.with(['spxp-profile-service'], settings, 'max_payload: 131072');
  ({ admin, gateway } = deployment);
});
beforeEach(async () => {
  owner = await Owner.create(deployment);
});

const statusOf = async (answer) => (await answer).status;
const infoStatus = (who) => statusOf(who.manage('GET', 'service/info'));
const download = (uri, headers = {}, method = 'GET') =>
  gateway.send(method, new URL(uri).pathname, { headers });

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

test('PME 3: the endpoints in the service info resolve against the profile URI', async () => {
  const { server, endpoints, limits } = expecting(200, await owner.manage('GET', 'service/info'));
  expect({ server, limits }).toMatchObject({
    server: { product: 'Doorward' },
    limits: { maxMediaSize: MAX_MEDIA },
  });
  const names = ['friends', 'posts', 'keys', 'connect', 'connectResponse', 'publish'];
  expect(names.map((name) => new URL(endpoints[`${name}Endpoint`], owner.profileUri).href)).toEqual(
    names.map((name) => `${gateway.url}/spxp/${owner.name}/${name}`),
  );
});

test('PME 4: messages are paged like posts, and stay until deleted', async () => {
  const tell = async (fields) =>
    (await admin.create(`profiles/${owner.id}/messages`, fields)).seqts;
  const first = await tell({ message: 'New "terms"', link: 'https://example.org/terms' });
  const [second, third] = [await tell({ message: 'two' }), await tell({ message: 'three' })];
  const page = async (query) => (await owner.manage('GET', `service/messages${query}`)).body;

  expect(await page('?max=1')).toEqual({
    data: [{ seqts: third, type: 'provider_message', message: 'three' }],
    more: true,
  });
  expect(await page(`?after=${first}&before=${third}`)).toMatchObject({
    data: [{ seqts: second }],
    more: false,
  });
  expect((await page(`?before=${second}`)).data).toEqual([
    {
      seqts: first,
      type: 'provider_message',
      message: 'New "terms"',
      link: 'https://example.org/terms',
    },
  ]);
  expect(await (await Owner.create(deployment)).messages()).toEqual([]);
  expect((await owner.read('/posts')).data).toEqual([]);

  const remove = (seqts) => statusOf(owner.manage('DELETE', `service/messages/${seqts}`));
  expect([await remove(second), await remove(second), await remove('soon')]).toEqual([
    204, 404, 400,
  ]);
  expect((await owner.messages()).map(({ seqts }) => seqts)).toEqual([third, first]);
});

describe('PME 5 and 6: documents and posts', () => {
  const AWKWARD =
    '"10":1.0,"9":[1e2,-0,9007199254740993,0.10],"__proto__":{"$ne":null,"a.b":{}},"":[],' +
    '"s":"\\ud800\\u0000\u2028é\\"\\\\","twice":1,"twice":2,"in":{"private":[1],"seqts":"x"}';
  const WAYS_IN = [
    ['PUT', 'profile/root', ''],
    ['PUT', 'profile/friends', '/friends'],
    ['POST', 'posts', '/posts'],
  ];

  test.each(WAYS_IN.slice(0, 2))('%s %s replaces what is 404 until then', async (_, path, tail) => {
    expect(await statusOf(owner.visit(tail))).toBe(404);
    const puts = await Promise.all(times(4, (n) => owner.manage('PUT', path, { n })));
    expect(puts).toMatchObject(times(4, () => ({ status: 204, body: undefined })));
    await owner.manage('PUT', path, {});
    expect(await owner.read(tail)).toEqual({});
  });

  test.each(WAYS_IN)(
    '%s %s comes back to the byte, so its signature verifies',
    async (method, path, tail) => {
      await owner.manage(method, path, `{${AWKWARD}}`);
      expect((await owner.visit(tail)).bytes.toString()).toContain(`${AWKWARD}}`);

      const object = JSON.parse('{"10":{},"9":[],"__proto__":{"\u{1F600}":1.5,"\uFF5E":null}}');
      await owner.manage(method, path, JSON.stringify(sign(object, owner.key), null, 2));
      const served = await owner.read(tail);
      expect(isSignedBy(served.data?.[0] ?? served, owner.key)).toBe(true);
    },
  );

  test.each(WAYS_IN)(
    '%s %s refuses what is no document, and says why',
    async (method, path, tail) => {
      const before = (await owner.visit(tail)).status;
      for (const [body, status, cause] of [
        [undefined, 400, 'not valid JSON'],
        ['[]', 400, 'must be a JSON object'],
        ['{"a":1}x', 400, 'not valid JSON'],
        [Buffer.from('{"a":"\xff"}', 'latin1'), 400, 'UTF-8'],
        [{ private: 'block' }, 400, 'private must be one array'],
        [`{"a":${'['.repeat(64)}${']'.repeat(64)}}`, 413, 'DOORWARD_MAX_JSON_DEPTH'],
      ]) {
        const detail = expect.stringContaining(cause);
        expect((await owner.manage(method, path, body)).body).toMatchObject({ status, detail });
      }
      const after = await owner.visit(tail);
      expect([after.status, after.body.data ?? []]).toEqual([before, []]);
    },
  );

  test('a document may have 4 MiB, and a page of them ends early', async () => {
    const large = `{"message":"${'\\\\'.repeat(2048 * KIB - 8)}"}`;
    const seqts = [await owner.post(large), await owner.post(large), await owner.post(large)];
    const { data, more } = await owner.read('/posts');
    expect([data.map((it) => it.seqts), more]).toEqual([[seqts[2], seqts[1]], true]);
    expect(data[0].message).toHaveLength(2048 * KIB - 8);

    const head = `PUT ${PME}/profile/root HTTP/1.1\r\nContent-Type: application/json`;
    const answer = await answerTo(openRequest(head, 4096 * KIB + 1));
    expect(answer).toMatch(/^HTTP\/1.1 413 .*DOORWARD_SPXP_MAX_DOCUMENT_BYTES/s);
  });

  test.each(['connect', 'publish'])(
    'what anyone may send to %s has the ordinary limit',
    async (endpoint) => {
      const head = `POST /spxp/${owner.name}/${endpoint} HTTP/1.1\r\nContent-Type: application/json`;
      expect(await answerTo(openRequest(head, 256 * KIB + 1))).toMatch(
        /^HTTP\/1.1 413 .*DOORWARD_MAX_BODY_BYTES/s,
      );
    },
  );

  test('the server assigns seqts, and never the same again', async () => {
    const seqts = await owner.post({ seqts: '2999-01-01T00:00:00.000', message: 'one' });
    expect(seqts).toMatch(/^20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}$/);
    expect((await owner.visit('/posts')).bytes.toString()).toBe(
      `{"data":[{"seqts":"${seqts}","message":"one"}],"more":false}`,
    );

    const remove = (who) => statusOf(who.manage('DELETE', `posts/${encodeURIComponent(seqts)}`));
    expect(await remove(await Owner.create(deployment))).toBe(404);
    expect([await remove(owner), await remove(owner)]).toEqual([204, 404]);
    expect(await owner.read('/posts')).toEqual({ data: [], more: false });
    expect((await rowsHolding(deployment, owner.id)).spxpListings).toBeUndefined();
    expect((await owner.post({ message: 'two' })) > seqts).toBe(true);
  });
});

/** Sends a request's head, and leaves its body to the test. */
function openRequest(head, length) {
  const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1').on('error', () => {});
  const rest = `Host: test\r\nAuthorization: Bearer ${owner.accessToken}\r\nContent-Length: ${length}`;
  socket.write(`${head}\r\n${rest}\r\n\r\n`);
  return socket;
}

async function answerTo(socket) {
  let text = '';
  for await (const bytes of socket) if ((text += bytes).endsWith('}')) break;
  return text;
}

describe('PME 7: media', () => {
  const UPLOAD = `POST ${PME}/media HTTP/1.1\r\nContent-Type: ${FORM_TYPE['content-type']}`;
  const mediaRows = async () => {
    const { spxpMedia = 0, spxpChunks = 0 } = await rowsHolding(deployment, owner.id);
    return [spxpMedia, spxpChunks];
  };

  test.each([0, 1, 256 * KIB, 256 * KIB + 1, MAX_MEDIA])(
    '%d bytes come back, until deleted',
    async (size) => {
      const bytes = randomBytes(size);
      const { mediaId, mediaid, uri } = expecting(200, await owner.upload(bytes));
      expect([mediaid, uri]).toEqual([mediaId, `${gateway.url}/spxp/media/${mediaId}`]);
      const answer = await download(uri);
      expect([answer.status, answer.headers['content-length']]).toEqual([200, String(size)]);
      expect(answer.bytes.equals(bytes)).toBe(true);

      const remove = (who) => statusOf(who.manage('DELETE', `media/${mediaId}`));
      expect(await remove(await Owner.create(deployment))).toBe(404);
      expect([await remove(owner), await remove(owner), await statusOf(download(uri))]).toEqual([
        204, 404, 404,
      ]);
      expect(await mediaRows()).toEqual([0, 0]);
    },
  );

  test('a range gives those bytes, also across chunks', async () => {
    const size = 600 * KIB;
    const bytes = randomBytes(size);
    const { uri } = (await owner.upload(bytes, 'video/mp4')).body;
    const { etag } = (await download(uri)).headers;
    for (const [range, start, end] of [
      ['0-0', 0, 0],
      ['262143-524288', 262_143, 524_288],
      ['262144-524287', 262_144, 524_287],
      ['600000-', 600_000, size - 1],
      ['-10', size - 10, size - 1],
      ['5-99999999', 5, size - 1],
    ]) {
      const part = await download(uri, { range: `bytes=${range}`, 'if-range': etag });
      expect([part.status, part.headers['content-range']]).toEqual([
        206,
        `bytes ${start}-${end}/${size}`,
      ]);
      expect(part.bytes.equals(bytes.subarray(start, end + 1))).toBe(true);
    }
    for (const headers of [
      { range: 'bytes=0-1,5-6' },
      { range: 'pages=1-2' },
      { range: 'bytes=-99999999' },
      { range: 'bytes=0-1', 'if-range': '"another"' },
    ]) {
      const whole = await download(uri, headers);
      expect([whole.status, whole.bytes.length]).toEqual([200, size]);
    }
    expect(await download(uri, { range: `bytes=${size}-` })).toMatchObject({
      status: 416,
      headers: { 'content-range': `bytes */${size}` },
    });
    expect(await statusOf(download(uri, { 'if-none-match': etag }))).toBe(304);
    expect((await download(uri, {}, 'HEAD')).headers).toMatchObject({
      'content-length': String(size),
      'accept-ranges': 'bytes',
      'access-control-allow-origin': '*',
    });
  });

  test.each([
    ['image/png', 'image/png'],
    ['images/jpeg', 'image/jpeg'],
    ['text/html', 'application/octet-stream'],
    ['image/svg+xml', 'application/octet-stream'],
    ['text/javascript', 'application/octet-stream'],
  ])('what claims to be %s is served as %s, and never run', async (claimed, served) => {
    const { uri } = (await owner.upload(Buffer.from('<script>alert(1)</script>'), claimed)).body;
    const { headers } = await download(uri);
    expect(headers).toMatchObject({
      'content-type': served,
      'x-content-type-options': 'nosniff',
      'content-security-policy': "default-src 'none'; sandbox",
    });
    expect(headers['content-disposition']).toBe(
      served.startsWith('image') ? undefined : 'attachment',
    );
  });

  test('an ID that is none finds nothing', async () => {
    for (const id of ['%00', '..%2F..', '%7B%22$ne%22:1%7D', 'x'.repeat(9000)]) {
      const paths = ['media', 'keys', 'connect/packages'].map((path) => `${path}/${id}`);
      const reads = [`/spxp/media/${id}`, `/spxp/${id}`].map((path) => gateway.send('GET', path));
      const answers = await Promise.all([
        ...reads,
        ...paths.map((path) => owner.manage('DELETE', path)),
      ]);
      expect(answers.map(({ status }) => status)).toEqual(times(5, () => 404));
    }
  });

  test("a browser's form works, with other fields beside the file", async () => {
    const body = new FormData();
    body.set('caption', 'before');
    body.set('source', new Blob(['picture'], { type: 'image/png' }), 'a.png');
    body.set('thumbnail', new Blob(['after']), 'b.png');
    const headers = { authorization: `Bearer ${owner.accessToken}` };
    const answer = await fetch(`${gateway.url}${PME}/media`, { method: 'POST', headers, body });
    expect((await download((await answer.json()).uri)).bytes.toString()).toBe('picture');
  });

  test('an upload that is aborted leaves nothing behind', async () => {
    const form = formOf(randomBytes(900 * KIB));
    const socket = openRequest(UPLOAD, form.length);
    socket.write(form.subarray(0, 600 * KIB));
    await eventually(async () => expect(await mediaRows()).toEqual([1, 2]));
    socket.destroy();
    await eventually(async () => expect(await mediaRows()).toEqual([0, 0]));
  });

  test('a form that is malformed is refused, and leaves nothing behind', async () => {
    const form = formOf(randomBytes(300 * KIB));
    const twice = Buffer.concat([form.subarray(0, -`--${BOUNDARY}--\r\n`.length), form]);
    for (const [body, headers, status] of [
      [form.subarray(0, -100), FORM_TYPE, 400],
      [twice, FORM_TYPE, 400],
      [formOf(Buffer.from('x'), 'image/png', 'file'), FORM_TYPE, 400],
      ['no form', FORM_TYPE, 400],
      ['', FORM_TYPE, 400],
      [form, { 'content-type': 'multipart/form-data' }, 400],
      [form, { 'content-type': 'image/png' }, 415],
    ]) {
      expect(await statusOf(owner.manage('POST', 'media', body, headers))).toBe(status);
    }
    await eventually(async () => expect(await mediaRows()).toEqual([0, 0]));
  });

  test('an object over the limit gets 413: before its body if its length is told', async () => {
    const named = /DOORWARD_SPXP_MAX_MEDIA_BYTES/;
    expect(await answerTo(openRequest(UPLOAD, 2 ** 31))).toMatch(/^HTTP\/1.1 413 /);
    expect((await owner.upload(Buffer.alloc(MAX_MEDIA + 1))).body.detail).toMatch(named);

    const headers = { ...FORM_TYPE, authorization: `Bearer ${owner.accessToken}` };
    const body = Readable.from([formOf(Buffer.alloc(2 * MAX_MEDIA))]);
    const streamed = await gateway.send('POST', `${PME}/media`, { headers, body });
    expect(streamed.body).toMatchObject({ status: 413, detail: expect.stringMatching(named) });
    expect(await mediaRows()).toEqual([0, 0]);
  });

  test('racing uploads cannot exceed the quota, and a deletion makes room', async () => {
    const upload = () => owner.upload(Buffer.alloc(MAX_MEDIA));
    const answers = await Promise.all(times(5, upload));
    while (answers.filter(({ status }) => status === 200).length < 3) answers.push(await upload());
    const stored = answers.filter(({ status }) => status === 200);
    expect(stored).toHaveLength(3);

    const { body } = await owner.upload(Buffer.alloc(1));
    expect(body).toMatchObject({
      status: 413,
      detail: expect.stringContaining('MEDIA_QUOTA_BYTES'),
    });
    await owner.manage('DELETE', `media/${stored[0].body.mediaId}`);
    expect(await statusOf(upload())).toBe(200);
  });
});

describe('operators', () => {
  test('a profile is created for a public key, once, and listed by name', async () => {
    const key = keyPair();
    const create = () => admin.post('profiles', { name: 'Carol.B', publicKey: key });
    const answers = await Promise.all(times(4, create));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);

    const { body } = answers.find(({ status }) => status === 201);
    expect(body).toMatchObject({
      name: 'carol.b',
      profileUri: `${gateway.url}/spxp/carol.b`,
      status: 'active',
    });
    expect(body.publicKey).toEqual(publicPart(key));
    expect(await rowsHolding(deployment, key.d)).toEqual({});
    expect((await admin.get(`profiles/${body.id}`)).body).toEqual(body);
    expect((await admin.get('profiles?name=CAROL.b')).body).toEqual({ items: [body], next: null });
    expect((await admin.get('profiles?limit=1')).body).toEqual({
      items: [body],
      next: expect.any(String),
    });
  });

  test('bad input is refused by its cause', async () => {
    const publicKey = publicPart(keyPair());
    for (const [path, body, cause] of [
      ...['', '.spxp-pme', 'a/b', 'é', '\u212A', 'a'.repeat(65)].map((name) => [
        '',
        { name, publicKey },
        'name must',
      ]),
      ['', { name: 'Media', publicKey }, 'reserved'],
      ['', { name: 'a' }, 'publicKey is missing'],
      ['', { name: 'a', publicKey: keyPair('x25519') }, 'publicKey.crv must be Ed25519'],
      ['', { name: 'a', publicKey: { ...publicKey, x: 'AAAA' } }, 'publicKey.x must be 32 bytes'],
      [`/${owner.id}/messages`, { message: ' ' }, 'message must not be empty'],
      [`/${owner.id}/messages`, { message: 'a', link: 'javascript:alert(1)' }, 'link must be'],
    ]) {
      const detail = expect.stringContaining(cause);
      expect((await admin.post(`profiles${path}`, body)).body).toMatchObject({
        status: 400,
        detail,
      });
    }
    expect(await statusOf(admin.patch(`profiles/${owner.id}`, { status: 'revoked' }))).toBe(400);
    expect(await statusOf(admin.post('profiles/none/messages', { message: 'a' }))).toBe(404);
  });

  test('a suspended profile is hidden from visitors and closed to its owner, until resumed', async () => {
    await owner.manage('PUT', 'profile/root', { name: 'Root' });
    const { uri } = (await owner.upload(Buffer.from('x'))).body;
    const statuses = async () => [
      ...(await Promise.all(
        ['', '/posts', '/keys?reader=a'].map((it) => statusOf(owner.visit(it))),
      )),
      await statusOf(download(uri)),
      await statusOf(owner.receive('connect', { type: 'connection_discovery' })),
      await infoStatus(owner),
      await statusOf(owner.auth('access_token', owner.accessRequest())),
      await statusOf(owner.auth('device', owner.registration({ device_id: 'new' }))),
    ];
    expect((await admin.patch(`profiles/${owner.id}`, { status: 'suspended' })).body.status).toBe(
      'suspended',
    );
    expect(await statuses()).toEqual([404, 404, 404, 404, 404, 403, 403, 403]);
    await admin.patch(`profiles/${owner.id}`, { status: 'active' });
    expect(await statuses()).toEqual(times(8, () => 200));
  });

  test('a lost device is cut off at once, and a replay does not bring it back', async () => {
    const registration = owner.registration({ device_id: 'lost' });
    const lost = owner.via(gateway);
    lost.deviceToken = (await lost.auth('device', registration)).body.device_token;
    lost.accessToken = (await lost.auth('access_token', lost.accessRequest())).body.access_token;
    const devices = async () => (await admin.get(`profiles/${owner.id}/devices`)).body.items;
    const [{ id }] = await devices();

    const other = await Owner.create(deployment);
    const revoke = (of) => statusOf(admin.delete(`profiles/${of.id}/devices/${id}`));
    expect([await revoke(other), await revoke(owner), await revoke(owner)]).toEqual([
      404, 204, 404,
    ]);
    expect([await infoStatus(lost), await infoStatus(owner)]).toEqual([401, 200]);
    expect(await statusOf(lost.auth('access_token', lost.accessRequest()))).toBe(403);
    expect(await statusOf(lost.auth('device', registration))).toBe(403);
    expect(await devices()).toMatchObject([{ deviceId: 'phone', lastSeenAt: expect.any(String) }]);
  });

  test("deleting a profile removes all its data and no other's, and its name inherits nothing", async () => {
    const neighbour = await Owner.create(deployment);
    for (const who of [owner, neighbour]) {
      await who.manage('PUT', 'profile/root', { name: 'Root' });
      await who.post({ private: [lookAlike('a.1'), lookAlike('b.1')] });
      await who.addKeys(keySet([['reader', 'a.1']]));
      await who.prepare({ establishId: 'e', keys: keySet([['peer', 'a.1']]) });
      await who.receive('connect', { type: 'connection_request', msg: {} });
      await who.upload(randomBytes(300 * KIB));
    }
    const kept = await rowsHolding(deployment, neighbour.id);
    expect(Object.keys(kept)).toHaveLength(9);

    const remove = () => statusOf(admin.delete(`profiles/${owner.id}`));
    expect([await remove(), await remove(), await infoStatus(owner)]).toEqual([204, 404, 401]);
    const heir = await Owner.create(deployment, owner.name, owner.key);
    expect([await statusOf(heir.visit()), await heir.messages()]).toEqual([404, []]);
    expect(await statusOf(owner.auth('access_token', owner.accessRequest()))).toBe(403);

    // What stays for a minute is the ID alone, to look once more for writes that were under way.
    await eventually(async () =>
      expect(await rowsHolding(deployment, owner.id)).toEqual({ spxpErasures: 1 }),
    );
    expect(await rowsHolding(deployment, neighbour.id)).toEqual(kept);
  });

  test('the profile command does it all, and each change is audited', async () => {
    const env = { DOORWARD_PUBLIC_URL: gateway.url, DOORWARD_ROOT_KEY: deployment.rootKey };
    const run = (args, input?) => doorward(['profile', ...args.split(' ')], env, input);
    const key = keyPair();
    const { id, profileUri } = JSON.parse(
      (await run('create dave --key - --json', JSON.stringify(key))).stdout,
    );
    const dave = await new Owner(gateway, profileUri, key).signIn('old-phone');

    expect((await run('devices dave')).stdout).toContain('old-phone');
    await run('message dave Welcome --link https://example.org');
    expect(await dave.messages()).toMatchObject([
      { message: 'Welcome', link: 'https://example.org' },
    ]);
    await run('revoke-device dave old-phone');
    expect(await infoStatus(dave)).toBe(401);
    await run('suspend dave');
    expect((await run('list')).stdout).toMatch(/dave +suspended/);
    await run(`delete ${id}`);
    expect(await run('resume dave')).toMatchObject({
      code: 1,
      stderr: 'doorward: There is no profile of that name.\n',
    });

    const { process } = deployment.services['spxp-profile-service'];
    await eventually(() =>
      expect(process.log.filter(({ audit }) => audit).slice(-5)).toMatchObject([
        { actor: 'root', action: 'create', entity: { type: 'profile', id } },
        { actor: 'root', action: 'send-message', entity: { id } },
        { actor: 'root', action: 'revoke', entity: { type: 'device' } },
        { actor: 'root', action: 'suspend', entity: { id } },
        { actor: 'root', action: 'delete', entity: { id } },
      ]),
    );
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
