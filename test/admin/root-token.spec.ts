import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { AdminApi, Deployment, eventually } from '@doorward/testing';

let deployment, gateway, rootKey;
beforeAll(async () => {
  ({ gateway, rootKey } = deployment = await Deployment.start({
    DOORWARD_THROTTLE_ATTEMPTS: '1000',
  }));
});

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const GRANT = 'grant_type=client_credentials';
const post = (headers, body = GRANT) =>
  gateway.send('POST', '/root/token', { headers: { ...FORM, ...headers }, body });
const opens = async (accessToken) => (await new AdminApi(gateway, accessToken).get('users')).status;

test('the root key buys a bearer token of 256 bits, which opens the admin API', async () => {
  const { status, headers, body } = await gateway.rootToken(rootKey);

  expect([status, headers['cache-control']]).toEqual([200, 'no-store']);
  expect(body).toEqual({
    token_type: 'Bearer',
    access_token: expect.stringMatching(/^[\w-]{43}=$/),
    expires_in: 3600,
  });
  expect(await opens(body.access_token)).toBe(200);
});

test('the key is taken bare, padded, as the password of RFC 6749, and from the form', async () => {
  const answers = await Promise.all([
    post({ authorization: rootKey }),
    post({ authorization: `basic ${rootKey}=` }),
    post({ authorization: `Basic ${btoa(`root:${rootKey}%3D`)}` }),
    post({}, `${GRANT}&client_id=root&client_secret=${rootKey}`),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
});

test("the Key Service's own curl example works: -F under a URL-encoded content type", async () => {
  const headers = [
    '-H',
    `Authorization: ${rootKey}`,
    '-H',
    `Content-Type: ${FORM['content-type']}`,
  ];
  const args = ['-sf', '--noproxy', '*', ...headers, '-F', GRANT, `${gateway.url}/root/token`];
  const { stdout } = await promisify(execFile)('curl', args);
  expect(await opens(JSON.parse(stdout).access_token)).toBe(200);
});

test.each([
  ['a wrong key', () => post({ authorization: `Basic x${rootKey}` }), 'invalid_client'],
  ['a part of the key', () => post({ authorization: rootKey.slice(0, -1) }), 'invalid_client'],
  ['no key', () => post({}), 'invalid_client'],
  [
    'an access token as the key',
    () => gateway.rootToken(deployment.admin.accessToken),
    'invalid_client',
  ],
  [
    'another grant',
    () => post({ authorization: rootKey }, 'grant_type=password'),
    'unsupported_grant_type',
  ],
  ['no grant', () => post({ authorization: rootKey }, ''), 'invalid_request'],
  [
    'JSON',
    () => post({ authorization: rootKey, 'content-type': 'application/json' }, '{}'),
    'invalid_request',
  ],
])('%s is 400, as an OAuth error', async (_, send, error) => {
  expect(await send()).toMatchObject({ status: 400, body: { error, message: expect.any(String) } });
});

test('the root key is no bearer token', async () => {
  expect(await opens(rootKey)).toBe(401);
});

describe('on a replica with other settings', () => {
  const newKey = randomBytes(32).toString('base64url');
  let other;
  beforeAll(async () => {
    const env = {
      DOORWARD_ECAP_INSTANCE: 'rotated',
      DOORWARD_ROOT_KEY: newKey,
      DOORWARD_ROOT_ACCESS_TTL: '2',
    };
    [[other]] = await Promise.all([
      deployment.startGateway(env),
      deployment.startReplica('ecap-provider', env),
    ]);
  });

  test('a new root key ends the tokens that the old one bought', async () => {
    expect((await new AdminApi(other, deployment.admin.accessToken).get('users')).status).toBe(401);
  });

  test('a token ends with its lifetime', async () => {
    const admin = await other.signIn(newKey);
    expect((await admin.get('users')).status).toBe(200);
    await eventually(async () => expect((await admin.get('users')).status).toBe(401));
  });
});
