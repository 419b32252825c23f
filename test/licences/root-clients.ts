import { times } from '@doorward/testing';
import { PASSWORD, UNKNOWN_ID, nowInSeconds, ofBits, refused } from './shop.js';

export function rootClients(shop) {
  let admin, gateway;
  beforeAll(() => void ({ admin, gateway } = shop.deployment));

  const found = async (q) =>
    (await shop.root('GET', `client?q=${encodeURIComponent(q)}`)).body.map((it) => it.username);

  test('a client gets a UUID v4 in base64url, and is shown with both spellings', async () => {
    const before = nowInSeconds();
    const contacts = { email: 'Foo@Mail.com', phone_number: '091 111 1234', zalo_id: null };
    const created = await shop.root('POST', 'client', {
      username: 'shown',
      password: PASSWORD,
      ...contacts,
    });
    expect([created.status, created.body]).toEqual([201, { id: ofBits(128) }]);
    const { id } = created.body;
    expect(Buffer.from(id, 'base64url').toString('hex')).toMatch(/^.{12}4.{3}[89ab]/);

    for (const form of [id, id.slice(0, -2), encodeURIComponent(id)]) {
      const { status, body } = await shop.root('GET', `client/${form}`);
      const at = body.created_at;
      const dates = { created_at: at, updated_at: at, upated_at: at, accessed_at: null };
      expect([status, body]).toEqual([200, { username: 'shown', ...contacts, ...dates }]);
      expect(at).toBeGreaterThanOrEqual(before);
      expect(at).toBeLessThanOrEqual(nowInSeconds());
    }
  });

  test('a client is a user of the realm licence, and no other user is a client', async () => {
    const client = await shop.newClient();
    expect((await admin.get(`users/${client.uuid}`)).body).toMatchObject({ realm: 'licence' });

    const { id } = await admin.newUser({ username: 'wiki-editor' });
    expect((await shop.root('GET', `client/${id}`)).status).toBe(404);
    expect((await shop.root('PATCH', `client/${id}`, { password: PASSWORD })).status).toBe(404);
    expect((await admin.delete(`clients/${id}`)).status).toBe(404);
    expect(await found('wiki-')).toEqual([]);
    expect((await admin.get(`users/${id}`)).status).toBe(200);
  });

  test('of racing creations one gets 201, and the others 409', async () => {
    const create = (username) =>
      shop.root('POST', 'client', { username, password: PASSWORD, zalo_id: '~' });
    const answers = await Promise.all(['racer', 'RACER', 'Racer', 'racer'].map(create));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
    expect(answers.find(({ status }) => status === 409)).toMatchObject(refused(409, 'username'));
  });

  test('lengths count characters', async () => {
    const client = await shop.newClient({ username: '😀'.repeat(16), password: 'ế'.repeat(32) });
    expect((await shop.logIn(client)).status).toBe(200);
  });

  test.each([
    [{ username: '' }, 'username must have 1 to 16'],
    [{ username: 'u'.repeat(17) }, 'username must have 1 to 16'],
    [{ username: 'a\nb' }, 'username must not hold control'],
    [{ username: ['bad'] }, 'username must be of type string'],
    [{ password: '1234567' }, 'password must have 8 to 32'],
    [{ password: 'p'.repeat(33) }, 'password must have 8 to 32'],
    [{ password: undefined }, 'password is missing'],
    [{ email: null }, 'one of email, phone_number and zalo_id'],
    [{ email: '', zalo_id: ' ' }, 'one of email, phone_number and zalo_id'],
    [{ email: 'no address' }, 'email must be'],
    [{ phone_number: 'call me' }, 'phone_number must be'],
    [{ phone_number: 911111234 }, 'phone_number must be of type string'],
    [{ zalo_id: 'z'.repeat(256) }, 'zalo_id may have 255'],
    [{ mail: 'bad@mail.com' }, 'no field "mail"'],
  ])('a client with %j is refused', async (fields, message) => {
    const client = { username: 'bad', password: PASSWORD, email: 'bad@mail.com', ...fields };
    expect(await shop.root('POST', 'client', client)).toMatchObject(refused(400, message));
    expect(await found('bad')).toEqual([]);
  });

  test('a PATCH changes what it names, wholly or not at all, and a contact must remain', async () => {
    const client = await shop.newClient({ email: 'old@mail.com', zalo_id: 'old-zalo' });
    const patch = (change) => shop.root('PATCH', `client/${client.id}`, change);
    expect((await patch({ email: null, phone_number: '555' })).status).toBe(204);
    const none = { password: 'another one', phone_number: null, zalo_id: '' };
    expect(await patch(none)).toMatchObject(refused(400, 'one of email'));
    expect(await patch({ password: 'short', zalo_id: 'new' })).toMatchObject(
      refused(400, 'password'),
    );
    expect(await patch({ username: 'renamed' })).toMatchObject(refused(400, 'username'));
    expect(await patch({})).toMatchObject(refused(400, 'must hold one of'));

    const shown = (await shop.root('GET', `client/${client.id}`)).body;
    expect(shown).toMatchObject({ email: null, phone_number: '555', zalo_id: 'old-zalo' });
    expect(await found('old@')).toEqual([]);
    expect((await shop.logIn(client)).status).toBe(200);

    const racing = await Promise.all([patch({ phone_number: null }), patch({ zalo_id: null })]);
    expect(racing.map(({ status }) => status).sort()).toEqual([204, 400]);
  });

  test('q matches the start of a name or contact, in any case, and a number however spaced', async () => {
    await shop.newClient({ username: 'Đức', email: 'Minh.Tran@Mail.vn' });
    await shop.newClient({ username: 'minh', email: 'minh@mail.vn', zalo_id: 'Minh-Z' });
    await shop.newClient({ username: 'caller', phone_number: '+84 (77) 222-33.44' });
    await shop.newClient({ username: 'a.*', zalo_id: '$where' });

    expect(await found('MINH')).toEqual(['minh', 'đức']);
    expect(await found('đỨ')).toEqual(['đức']);
    expect(await found('minh.tran@mail.vn')).toEqual(['đức']);
    expect(await found('minh-z')).toEqual(['minh']);
    for (const q of ['84772223344', '+84 772 223', '84-7'])
      expect(await found(q)).toEqual(['caller']);
    for (const q of ['a.*', '$WH']) expect(await found(q)).toEqual(['a.*']);
    for (const q of ['tran', '222', '.*', '%', '+', '\0']) expect(await found(q)).toEqual([]);
    expect(await found('')).toEqual(expect.arrayContaining(['caller', 'minh']));
  });

  test('a search is paged by its Link header', async () => {
    const names = times(7, (n) => (n < 3 ? `page${n}` : `z${n}`));
    for (const username of names)
      await shop.newClient({ username, email: `page${username}@mail.com` });

    const pages = [];
    for (let path = '/root/client?q=page&limit=2'; path;) {
      const { body, headers } = await shop.send('GET', path, { token: admin.accessToken });
      pages.push(body);
      path = /^<(.+)>; rel="next"$/.exec(headers.link)?.[1].replace(gateway.url, '');
    }
    expect(pages.flat()).toEqual(names.map((username) => ({ id: ofBits(128), username })));
    expect(Math.max(...pages.map(({ length }) => length))).toBe(2);
  });

  test.each([
    ['q=a&q=b', 'q must be'],
    [`q=${'q'.repeat(256)}`, 'q may have'],
    ['limit=0', 'limit'],
    ['q=a&cursor=9', 'cursor'],
    ['q=a&cursor=0AAAA', 'cursor'],
  ])('the search %s is refused', async (query, message) => {
    expect(await shop.root('GET', `client?${query}`)).toMatchObject(refused(400, message));
  });

  test('a malformed ID is 400, and an unknown one 404', async () => {
    for (const [method, resource, body] of [
      ['GET', 'client'],
      ['PATCH', 'client', { zalo_id: 'z' }],
      ['GET', 'licence'],
      ['PATCH', 'licence', { duration: 1 }],
    ]) {
      expect(await shop.root(method, `${resource}/no-id`, body)).toMatchObject(
        refused(400, '^id must be'),
      );
      expect(await shop.root(method, `${resource}/${UNKNOWN_ID}`, body)).toMatchObject(
        refused(404, `no such ${resource}`),
      );
    }
  });

  test('each root route answers 401 to a wrong token, in the form of the Key Service', async () => {
    for (const route of [
      'POST client',
      'GET client',
      'GET client/*',
      'PATCH client/*',
      'POST licence',
      'GET licence/*',
      'PATCH licence/*',
    ]) {
      const [method, path] = route.replace('*', UNKNOWN_ID).split(' ');
      const { status, body } = await shop.send(method, `/root/${path}`, { token: 'wrong' });
      expect([route, status, body]).toEqual([route, 401, { message: expect.any(String) }]);
    }
  });
}
