import fc from 'fast-check';
import { Deployment } from '@doorward/testing';

let admin, gateway, kaa;
beforeAll(async () => ({ admin, gateway, kaa } = await Deployment.start()));

const token = { appName: 'app', endpointId: 'e' };
const certificate = { issuer: 'CN=A', serialNumber: '1' };

describe('a refusal names its cause, and stores nothing', () => {
  afterAll(async () => {
    for (const path of ['endpoint-tokens', 'users', 'certificates']) {
      expect((await admin.get(path)).body.items).toEqual([]);
    }
  });

  test('it has the form of RFC 9457', async () => {
    const { status, headers, body } = await admin.post('users', {});
    expect([status, headers['content-type']]).toEqual([
      400,
      'application/problem+json; charset=utf-8',
    ]);
    expect(body).toEqual({
      type: 'about:blank',
      title: 'Bad Request',
      status: 400,
      detail: 'username is missing.',
      code: 'invalid',
      correlationId: headers['x-correlation-id'],
    });
  });

  test.each([
    ['endpoint-tokens', { appName: 'app' }, /^endpointId is missing/],
    ['endpoint-tokens', { ...token, appName: { $ne: null } }, /^appName must be of type string/],
    ['endpoint-tokens', { ...token, appName: '' }, /^appName must not be empty/],
    ['endpoint-tokens', { ...token, appName: 'a\nb' }, /^appName .*control/],
    ['endpoint-tokens', { ...token, appName: 'a'.repeat(256) }, /^appName .*MAX_NAME_LENGTH/],
    ['endpoint-tokens', { ...token, endpointId: 'a b' }, /^endpointId may hold only/],
    ...[...'+#/.'].map((sign) => [
      'endpoint-tokens',
      { ...token, token: `a${sign}b` },
      /^token must not hold/,
    ]),
    ['endpoint-tokens', { ...token, token: '' }, /^token must not be empty/],
    ['endpoint-tokens', { ...token, token: 'é'.repeat(513) }, /^token .*MAX_SECRET_BYTES/],
    ['endpoint-tokens', { ...token, expiresAt: '2001-01-01T00:00:00Z' }, /^expiresAt .*future/],
    ['endpoint-tokens', { ...token, expiresAt: '2999-02-30T00:00:00Z' }, /^expiresAt .*RFC 3339/],
    ['endpoint-tokens', { ...token, expiresAt: '2999-01-01T00:00:00' }, /^expiresAt .*RFC 3339/],
    ['endpoint-tokens', { ...token, expiresAt: '9999-12-31T23:59:59-23:00' }, /^expiresAt .*9999/],
    ['endpoint-tokens', { ...token, expires: '2999-01-01T00:00:00Z' }, /no field "expires"/],
    ['users', [], /^The body must be of type object/],
    ['users', null, /^The body must be of type object/],
    ['users', { username: '\u200B' }, /^username must not be empty/],
    ['users', { username: 'a\u202Eb' }, /^username .*U\+202E/],
    ['users', { username: 'a', password: '' }, /^password must not be empty/],
    ['users', { username: 'a', password: 'x'.repeat(1025) }, /^password .*MAX_SECRET_BYTES/],
    ['users', { username: 'a', realm: '' }, /^realm must not be empty/],
    ['certificates', {}, /either pem, or issuer/],
    ['certificates', { ...certificate, pem: 'x' }, /either pem, or issuer/],
    ['certificates', { ...certificate, issuer: 'Acme' }, /^issuer is not a distinguished name/],
    ['certificates', { ...certificate, serialNumber: 1 }, /^serialNumber must be of type string/],
    [
      'certificates',
      { ...certificate, serialNumber: '1F2E' },
      /^serialNumber must be decimal, or hex/,
    ],
  ])('%s, case %#', async (path, fields, detail) => {
    expect(await admin.post(path, fields)).toMatchObject({
      status: 400,
      body: { detail: expect.stringMatching(detail) },
    });
  });

  test.each([
    [
      'broken JSON',
      '{"username":"a","password":hunter2}',
      400,
      /^The body is not valid JSON[^h]*$/,
    ],
    ['no body', '', 400, /^The body is missing/],
    ['Latin-1', Buffer.from('{"username":"é"}', 'latin1'), 400, /not UTF-8/],
    ['half a surrogate pair', '{"username":"\\ud800"}', 400, /surrogate/],
    ['__proto__', '{"username":"a","__proto__":{"realm":"x"}}', 400, /no field "__proto__"/],
    ['nesting of 65', `${'['.repeat(65)}${']'.repeat(65)}`, 413, /MAX_JSON_DEPTH/],
    ['nesting of 100,000', `${'['.repeat(1e5)}${']'.repeat(1e5)}`, 413, /MAX_JSON_DEPTH/],
    ['a byte over 256 KiB', '{"username":"a"}'.padEnd(262_145), 413, /MAX_BODY_BYTES/],
  ])('%s', async (_, body, status, detail) => {
    expect(await admin.raw('POST', 'users', { body })).toMatchObject({
      status,
      body: { detail: expect.stringMatching(detail) },
    });
  });

  test.each(['text/plain', 'application/x-www-form-urlencoded', 'nonsense'])(
    'content type %s',
    async (type) => {
      const message = { headers: { 'content-type': type }, body: '{"username":"a"}' };
      expect(await admin.raw('POST', 'users', message)).toMatchObject({
        status: 415,
        body: { status: 415 },
      });
    },
  );

  test.each([
    ['GET', 'users?limit=0', 400, /^limit/],
    ['GET', 'users?limit=1001', 400, /^limit/],
    ['GET', 'users?limit=1e2', 400, /^limit/],
    ['GET', 'users?cursor=nonsense', 400, /^cursor/],
    ['GET', 'users?realm=a&realm=b', 400, /^realm/],
    ['GET', 'users?realm[$ne]=a', 400, /no field/],
    ['GET', 'endpoint-tokens?endpointId=e', 400, /needs appName/],
    ['GET', 'users/%E0%A4%A', 400, /URL is malformed/],
    ['GET', 'nothing', 404, /no such route/],
    ['DELETE', 'endpoint-tokens', 400, /^appName is missing; endpointId is missing/],
    ['DELETE', 'endpoint-tokens?appName=app', 400, /^endpointId is missing/],
  ])('%s %s', async (method, path, status, detail) => {
    expect(await admin.raw(method, path)).toMatchObject({
      status,
      body: { detail: expect.stringMatching(detail) },
    });
  });
});

test('input at each limit is accepted', async () => {
  const fields = { username: '\u{1F600}'.repeat(255), password: 'é'.repeat(512) };
  const text = JSON.stringify(fields);
  const body = text + ' '.repeat(262_144 - Buffer.byteLength(text));
  expect((await admin.raw('POST', 'users', { body })).status).toBe(201);
  expect(await kaa.status('password', fields)).toBe(200);
});

test('an empty change is refused', async () => {
  const { id } = await admin.newUser();
  expect((await admin.patch(`users/${id}`, {})).body.detail).toMatch(/password, status or both/);
});

test("users' text stays text", async () => {
  const names = [
    '{"$ne":null}',
    '$gt',
    '__proto__',
    'constructor',
    'a.b',
    '.*',
    '%',
    '>',
    '"; drop table users; --',
  ];
  for (const name of names)
    await admin.newUser({ realm: name, username: name, password: name, clientId: name });

  for (const name of names) {
    const { body } = await admin.get(`users?realm=${encodeURIComponent(name)}`);
    expect(body.items).toMatchObject([{ realm: name, username: name, clientId: name }]);
    expect(
      await kaa.ask('capBasic', { tenantId: name, username: name, password: name }),
    ).toMatchObject({ clientId: name });
  }
});

test('seeded random fields never cause a fault', async () => {
  const value = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.jsonValue());
  const bodyOf = (...names) =>
    fc.record(Object.fromEntries(names.map((name) => [name, value])), {
      requiredKeys: names.slice(0, 2),
    });
  const requests = fc.oneof(
    fc.tuple(fc.constant('endpoint-tokens'), bodyOf('appName', 'endpointId', 'token', 'expiresAt')),
    fc.tuple(fc.constant('users'), bodyOf('username', 'realm', 'clientId')),
    fc.tuple(fc.constant('certificates'), bodyOf('issuer', 'serialNumber', 'pem', 'realm')),
  );
  for (const [path, body] of fc.sample(requests, 300)) {
    expect([201, 400, 409]).toContain((await admin.post(path, body)).status);
  }
});

test('a correlation ID is taken over only if it is plain', async () => {
  const echoOf = async (id) =>
    (await gateway.send('GET', '/healthz', { headers: { 'x-correlation-id': id } })).headers[
      'x-correlation-id'
    ];
  expect(await echoOf('order-17')).toBe('order-17');
  expect(await echoOf('<script>')).toMatch(/^[\da-f-]{36}$/);
});
