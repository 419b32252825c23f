import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ClientCredentials } from 'simple-oauth2';
import { ofBits } from './shop.js';

const ACCEPT = ['-H', 'Accept: application/json'];
const JSON_BOTH_WAYS = [...ACCEPT, '-H', 'Content-Type: application/json'];

export function draftExamples(shop) {
  let gateway, rootKey;
  beforeAll(() => void ({ gateway, rootKey } = shop.deployment));

  async function curl(path, ...options) {
    const args = [
      '-q',
      '-s',
      '--noproxy',
      '*',
      '-w',
      '\n%{http_code}',
      gateway.url + path,
      ...options,
    ];
    const [text, status] = (await promisify(execFile)('curl', args)).stdout.split('\n');
    return [Number(status), text && JSON.parse(text)];
  }
  const data = (body) => ['-d', JSON.stringify(body, null, 4)];

  // Each call has its example's options, and no others: no scheme for root, no method for PATCH.
  test('they work in curl, from the root token to a heartbeat', async () => {
    const [, grant] = await curl(
      '/root/token',
      ...[...ACCEPT, '-H', 'Content-Type: application/x-www-form-urlencoded'],
      ...['-H', `Authorization: ${rootKey}`, '-F', 'grant_type=client_credentials'],
    );
    expect(grant).toEqual({ token_type: 'Bearer', access_token: ofBits(256), expires_in: 3600 });
    const root = (path, ...options) =>
      curl(
        `/root/${path}`,
        ...JSON_BOTH_WAYS,
        '-H',
        `Authorization: ${grant.access_token}`,
        ...options,
      );

    const [username, password] = ['foo', '********'];
    const details = { password, email: 'foo@mail.com', phone_number: null, zalo_id: null };
    const [created, { id }] = await root('client', ...data({ username, ...details }));
    expect(created).toBe(201);
    expect((await root('client', '-G', '-d', 'q=foo'))[1]).toContainEqual({ id, username });
    expect(await root(`client/${id}`, ...data({ ...details, zalo_id: 'z' }))).toEqual([204, '']);
    expect(await root(`client/${id}`)).toMatchObject([200, { username, zalo_id: 'z' }]);

    const terms = { scope: 'mir4_boss', duration: 30 };
    const [, licence] = await root('licence', ...data({ client_id: id, ...terms, duration: 1 }));
    expect(await root(`licence/${licence.id}`, ...data(terms))).toEqual([204, '']);
    expect(await root(`licence/${licence.id}`)).toMatchObject([200, terms]);
    expect(await root(`licence/${id}`)).toEqual([200, [{ ...licence, ...terms }]]);

    const change = data({ username, current_password: password, new_password: password });
    expect(
      await curl('/client/password', '--request', 'PUT', ...JSON_BOTH_WAYS, ...change),
    ).toEqual([204, '']);
    const login = data({ application_key: shop.applicationKey, username, password });
    const [, { access_token }] = await curl('/client/token', ...JSON_BOTH_WAYS, ...login);

    // These two examples leave out the header that their sections demand.
    const asClient = [...JSON_BOTH_WAYS, '-H', `Authorization: Bearer ${access_token}`];
    expect(await curl('/client/licence', ...asClient)).toMatchObject([200, [terms]]);
    const [, session] = await curl(
      '/client/session/token',
      ...asClient,
      ...data({ scope: 'mir4_boss' }),
    );
    const asSession = ['-H', `Authorization: Bearer ${session.session_token}`];
    expect(await curl('/client/session', '--request', 'PUT', ...asSession)).toEqual([204, '']);
  });

  test('a stock OAuth 2 client gets a root token, and is told of a wrong key', async () => {
    const getToken = (secret, authorizationMethod) =>
      new ClientCredentials({
        client: { id: 'root', secret },
        auth: { tokenHost: gateway.url, tokenPath: '/root/token' },
        options: { authorizationMethod },
      }).getToken();

    for (const method of ['header', 'body']) {
      const { access_token: token } = (await getToken(rootKey, method)).token;
      expect((await shop.send('GET', '/root/client', { token })).status).toBe(200);
    }
    await expect(getToken('A'.repeat(43), 'header')).rejects.toMatchObject({
      output: { statusCode: 400 },
      data: { payload: { error: 'invalid_client' } },
    });
  });
}
