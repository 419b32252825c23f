// RestAuth 0.5, and what 0.6 and 0.7 add, but for groups.
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Deployment, times } from '@doorward/testing';
import { FORM, Service, basic } from './service.js';

let deployment, gateway, admin, kaa, wiki;
beforeAll(async () => {
  ({ gateway, admin, kaa } = deployment = await Deployment.start({
    DOORWARD_PUBLIC_URL: '',
    DOORWARD_MAX_PROPERTY_BYTES: '2000',
  }));
});
beforeEach(async () => {
  wiki = await Service.create(deployment);
  await wiki.expectEach([
    'POST',
    '/users/',
    { user: 'ada', properties: { email: 'a@example.org' } },
    201,
  ]);
});

/** The answer's very bytes, to a request written by hand. */
async function raw(line, headers = [], body = '') {
  const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1');
  await once(socket, 'connect');
  socket.write(
    [`${line} HTTP/1.1`, 'Host: elsewhere.example', 'Connection: close', ...headers, '', body].join(
      '\r\n',
    ),
  );
  return text(socket);
}
const login = () => `Authorization: ${basic(wiki.name, wiki.password)}`;

/** Every route that takes a body, with one that it accepts. */
const WITH_BODY = [
  ['POST', '/users/', { user: 'bob' }],
  ['POST', '/test/users/', { user: 'bob' }],
  ['POST', '/users/ada/', { password: 'secret' }],
  ['PUT', '/users/ada/', { password: 'secret' }],
  ['POST', '/users/ada/props/', { prop: 'a', value: 'b' }],
  ['POST', '/test/users/ada/props/', { prop: 'a', value: 'b' }],
  ['PUT', '/users/ada/props/', { a: 'b' }],
  ['PUT', '/users/ada/props/a/', { value: 'b' }],
  ['POST', '/groups/', { group: 'staff' }],
  ['POST', '/test/groups/', { group: 'staff' }],
  ['PUT', '/groups/', { user: 'ada', groups: [] }],
  ['POST', '/groups/staff/users/', { user: 'ada' }],
  ['PUT', '/groups/staff/users/', { users: [] }],
  ['POST', '/groups/staff/groups/', { group: 'staff' }],
  ['PUT', '/groups/staff/groups/', { groups: [] }],
];

describe('the framework', () => {
  test('every route demands a service login, before any other check, with a Basic challenge', async () => {
    const { paths } = (await gateway.send('GET', '/openapi.json')).body;
    const routes = Object.entries(paths)
      .filter(([path]) => /^\/(users|groups|test)/.test(path))
      .flatMap(([path, methods]) =>
        Object.keys(methods).map((it) => [it.toUpperCase(), `${path.replace(/[{}]/g, '')}/`]),
      );
    expect(routes).toHaveLength(30);
    const logins = [
      undefined,
      basic(wiki.name, 'wrong'),
      basic('nobody', wiki.password),
      'Basic !',
      `Bearer ${admin.accessToken}`,
    ];
    for (const request of [
      ...routes,
      ...WITH_BODY,
      ['GET', '/test/users/'],
      ['GET', '/users/a/b/'],
    ]) {
      for (const authorization of logins) {
        const [method, path, body] = request;
        expect({
          request,
          ...(await wiki.send(method, path, body, { authorization })),
        }).toMatchObject({
          status: 401,
          headers: {
            'www-authenticate': expect.stringMatching(/^Basic realm="/),
            'content-type': 'application/json',
          },
        });
      }
    }
  });

  test('the front page is public', async () => {
    expect(await gateway.send('GET', '/')).toMatchObject({
      status: 200,
      body: { name: 'Doorward' },
    });
  });

  test('Resource-Type, WWW-Authenticate and Location are spelled so on the wire', async () => {
    expect(await raw('GET /users/nobody/', [login()])).toContain('\r\nResource-Type: user\r\n');
    expect(await raw('GET /users/')).toContain('\r\nWWW-Authenticate: Basic ');
    const json = ['Content-Type: application/json', 'Content-Length: 14'];
    expect(await raw('POST /users/', [login(), ...json], '{"user":"bob"}')).toContain(
      `\r\nLocation: ${gateway.url}/users/bob/\r\n`,
    );
  });

  test.each(WITH_BODY)('%s %s holds its body to 411, 415 and 400', async (method, path, body) => {
    const chunked = [login(), 'Content-Type: application/json', 'Transfer-Encoding: chunked'];
    expect(await raw(`${method} ${path}`, chunked, '2\r\n{}\r\n0\r\n\r\n')).toMatch(
      /^HTTP\/1.1 411 /,
    );
    expect(await raw(`${method} ${path}`, chunked.slice(0, 2))).toMatch(/^HTTP\/1.1 411 /);
    const [field] = Object.keys(body);
    await wiki.expectEach(
      ...[undefined, 'text/plain', 'application/pickle', 'nonsense'].map((type) => [
        method,
        path,
        body,
        { 'content-type': type },
        415,
      ]),
      ...[
        '',
        '{',
        '[]',
        '"ada"',
        'null',
        '{"user":"\\ud800"}',
        Buffer.from('{"user":"caf\xe9"}', 'latin1'),
      ].map((bad) => [method, path, bad, 400]),
      [method, path, { ...body, [field]: 7 }, 400],
      [method, path, { ...body, unknown: { $ne: null } }, 400],
    );
    expect(await wiki.read('/users/')).toEqual(['ada']);
  });

  test('a body that lacks a field, or is too large, gets a refusal that says so', async () => {
    expect(await wiki.send('POST', '/users/', { password: 'secret' })).toMatchObject({
      status: 400,
      body: ['user is missing.'],
    });
    expect(await wiki.send('POST', '/users/', { user: 'x'.repeat(300_000) })).toMatchObject({
      status: 413,
      body: [expect.stringContaining('DOORWARD_MAX_BODY_BYTES')],
    });
  });

  test('406 comes only where a body is due, and then nothing has changed', async () => {
    const xml = { accept: 'application/xml' };
    await wiki.addGroups('staff');
    await wiki.expectEach(
      ...[
        '/users/',
        '/users/ada/props/',
        '/users/ada/props/email/',
        '/groups/',
        '/groups/?user=ada',
        '/groups/staff/users/',
        '/groups/staff/groups/',
      ].map((path) => ['GET', path, undefined, xml, 406]),
      ['GET', '/users/', undefined, { accept: 'application/json;q=0' }, 406],
      ['POST', '/users/', { user: 'bob' }, xml, 406],
      ['PUT', '/users/ada/props/email/', { value: 'other' }, xml, 406],
      ['GET', '/users/ada/', undefined, xml, 204],
      ['GET', '/users/bob/', undefined, xml, '404 user'],
    );
    expect(await wiki.read('/users/ada/props/email/')).toEqual(['a@example.org']);
  });

  test.each([
    [undefined, 'application/json', '["ada"]'],
    ['*/*', 'application/json', '["ada"]'],
    ['text/html, application/*;q=0.2', 'application/json', '["ada"]'],
    ['application/json; charset=UTF-8', 'application/json', '["ada"]'],
    [`application/json;q=0.5, ${FORM}`, FORM, 'list=ada'],
  ])('Accept: %s is answered in %s', async (accept, type, body) => {
    const answer = await wiki.send('GET', '/users/', undefined, { accept });
    expect([answer.headers['content-type'], answer.bytes.toString()]).toEqual([type, body]);
    expect(
      (await wiki.send('GET', '/users/bob/', undefined, { accept })).headers['content-type'],
    ).toBe(type);
  });

  test('201 has a Location and the same URL as its body, and that URL finds the entity', async () => {
    for (const [method, path, body, made] of [
      ['POST', '/users/', { user: 'Zoë ?#%+' }, '/users/zo%C3%AB%20%3F%23%25%2B/'],
      [
        'POST',
        '/users/ADA/props/',
        { prop: 'Full Name', value: 'A' },
        '/users/ada/props/full%20name/',
      ],
      ['PUT', '/users/ada/props/JID/', { value: 'a@b' }, '/users/ada/props/jid/'],
      ['POST', '/groups/', { group: 'Staff' }, '/groups/staff/'],
    ]) {
      const location = gateway.url + made;
      expect(await wiki.send(method, path, body)).toMatchObject({
        status: 201,
        headers: { location, 'content-type': 'application/json' },
        body: [location],
      });
      expect([200, 204]).toContain(await wiki.outcome('GET', made));
    }
  });

  test('204 has no body', async () => {
    const answer = await raw('GET /users/ada/', [login()]);
    expect(answer).toMatch(/^HTTP\/1.1 204 .*\r\n\r\n$/s);
    expect(answer).not.toMatch(/content-type:/i);
  });

  test('a wrong method is 405, and an unknown path 404', async () => {
    expect(await wiki.send('DELETE', '/users/')).toMatchObject({
      status: 405,
      headers: { allow: 'GET, POST' },
    });
    await wiki.expectEach(
      ['GET', '/test/users/', 405],
      ['PATCH', '/users/ada/', {}, 405],
      ['DELETE', '/test/users/ada/', '404 user'],
      ['GET', '/groups/a/b/', '404 group'],
      ['GET', '/users/%E9/', 400],
      ['GET', '/users/ada/', 204],
    );
  });

  test('an empty name is not found, rather than taken for the list', async () => {
    await wiki.addGroups('staff');
    for (const path of ['/users//', '/groups//', '/groups/staff/users//', '/users/ada/props//']) {
      expect(await raw(`GET ${path}`, [login()])).toMatch(/^HTTP\/1.1 404 /);
    }
  });

  test.each([
    'a/b',
    'a:b',
    'a\\b',
    'tab\there',
    'nul\0',
    'del\x7f',
    'no\u00a0break',
    'rtl\u202e',
    '',
    '..',
    'x'.repeat(256),
  ])('the name %j is 412 for a user, a property and a group', async (name) => {
    await wiki.expectEach(
      ['POST', '/users/', { user: name }, 412],
      ['POST', '/test/users/', { user: name }, 412],
      ['POST', '/users/', { user: 'bob', properties: { [name]: '' } }, 412],
      ['POST', '/users/', { user: 'bob', groups: [name] }, 412],
      ['POST', '/users/ada/props/', { prop: name, value: '' }, 412],
      ['POST', '/groups/', { group: name }, 412],
      ['GET', `/groups/?user=${encodeURIComponent(name)}`, '404 user'],
    );
    expect([await wiki.read('/users/'), await wiki.read('/groups/')]).toEqual([['ada'], []]);
  });

  test('names match in any letter case and spelling, and a path is split before it is decoded', async () => {
    await wiki.addUsers('RENE\u0301E', 'a+b c', 'Straße');
    await admin.newUser({ realm: wiki.realm, username: 'ada/props' });
    await wiki.expectEach(
      ['POST', '/users/', { user: 'ren\u00ad\u00e9e' }, 409],
      ['GET', '/users/Ren%C3%89e/', 204],
      ['GET', '/users/a+b%20c/', 204],
      ['GET', '/users/a+b+c/', '404 user'],
      ['GET', '/groups/?user=A%2Bb+c', 200],
      ['GET', '/users/ada%2Fprops/', 204],
      ['GET', '/users/ADA/props/EMAIL/', 200],
    );
    expect(await wiki.read('/users/')).toEqual(['a+b c', 'ada', 'ada/props', 'renée', 'straße']);
  });

  test('names that mean something to a database or to JavaScript stay text', async () => {
    const names = ['__proto__', 'constructor', '$ne', 'a.b', '.*.'];
    const properties = Object.fromEntries(names.map((name) => [name, name]));
    await wiki.addUsers(...names);
    await wiki.expectEach(
      ['PUT', '/users/__proto__/props/', properties, 204],
      ['GET', '/users/ada/props/constructor/', '404 property'],
    );
    const stored = Object.entries(await wiki.read('/users/__proto__/props/'));
    expect(stored.slice(1)).toEqual(Object.entries(properties));
  });

  test('forms work in place of JSON, as PAM sends them', async () => {
    const form = { 'content-type': `${FORM}; charset=utf-8`, accept: '*/*' };
    const read = async (path) =>
      (await wiki.send('GET', path, undefined, { accept: FORM })).bytes.toString();
    await wiki.expectEach(
      ['POST', '/users/', 'user=bob&password=p%C3%A4ss+w%26rd&groups=a&groups=b', form, 201],
      ['POST', '/users/bob/', { password: 'päss w&rd' }, 204],
      ['POST', '/users/bob/', 'password=p%C3%A4ss+w%26rd', form, 204],
      ['POST', '/users/bob/', 'password=wrong', form, '404 user'],
      ['POST', '/users/bob/', 'password=p%E4ss', form, 400],
      ['POST', '/users/bob/', 'password=a&password=b', form, 400],
      ['POST', '/users/bob/', '', form, 400],
      ['PUT', '/users/ada/props/', 'groups=none&date+joined=', form, 204],
      ['PUT', '/users/bob/', '', form, 204],
      ['POST', '/users/bob/', { password: 'päss w&rd' }, '404 user'],
    );
    expect(await read('/groups/?user=bob')).toBe('list=a&list=b');
    expect(await read('/groups/?user=ada')).toBe('');
    expect(await read('/users/ada/props/email/')).toBe('str=a%40example.org');
    expect(await read('/users/ada/props/')).toBe('date+joined=&email=a%40example.org&groups=none');
  });
});

describe('users', () => {
  test('a user is created, listed, verified, given a new password and deleted', async () => {
    await wiki.expectEach(
      ['POST', '/users/', { user: 'bob', password: 'first:one' }, 201],
      ['POST', '/users/', { user: 'BOB', password: 'another' }, 409],
      ['GET', '/users/bob/', 204],
      ['POST', '/users/bob/', { password: 'first:one' }, 204],
      ['POST', '/users/bob/', { password: 'FIRST:ONE' }, '404 user'],
      ['POST', '/users/bob/', { password: 'x'.repeat(2000) }, '404 user'],
      ['PUT', '/users/bob/', { password: 'second' }, 204],
      ['POST', '/users/bob/', { password: 'first:one' }, '404 user'],
      ['POST', '/users/bob/', { password: 'second' }, 204],
      ['DELETE', '/users/bob/', 204],
      ['GET', '/users/bob/', '404 user'],
      ['POST', '/users/bob/', { password: 'second' }, '404 user'],
      ['PUT', '/users/bob/', { password: 'second' }, '404 user'],
      ['DELETE', '/users/bob/', '404 user'],
      ['DELETE', '/users/ada/', 204],
    );
    expect(await wiki.read('/users/')).toEqual([]);
  });

  test.each([{}, { password: null }, { password: '' }])(
    'with %j a user cannot log in',
    async (none) => {
      const tries = (user) =>
        ['secret', '', null].map((password) => [
          'POST',
          `/users/${user}/`,
          { password },
          '404 user',
        ]);
      await wiki.expectEach(
        ['POST', '/users/', { user: 'bob', ...none }, 201],
        ...tries('bob'),
        ['PUT', '/users/ada/', { password: 'secret' }, 204],
        ['PUT', '/users/ada/', none, 204],
        ...tries('ada'),
      );
    },
  );

  test('a short name or an unacceptable password is 412, and names its setting', async () => {
    expect(await wiki.send('POST', '/users/', { user: 'al' })).toMatchObject({
      status: 412,
      body: [expect.stringContaining('DOORWARD_RESTAUTH_MIN_USERNAME_LENGTH')],
    });
    await wiki.expectEach(['PUT', '/users/ada/', { password: 'secret' }, 204]);
    for (const password of ['short', 'x'.repeat(1025), 'null\0byte']) {
      await wiki.expectEach(
        ['POST', '/users/', { user: 'bob', password }, 412],
        ['PUT', '/users/ada/', { password }, 412],
      );
    }
    await wiki.expectEach(
      ['GET', '/users/bob/', '404 user'],
      ['POST', '/users/ada/', { password: 'secret' }, 204],
    );
  });

  test('passwords are stored as Argon2id', async () => {
    await wiki.expectEach(['PUT', '/users/ada/', { password: 'never in the clear' }, 204]);
    const dump = await deployment.store.dump();
    expect(dump).toContain('$argon2id$');
    for (const secret of ['never in the clear', wiki.password]) expect(dump).not.toContain(secret);
  });

  test('racing creations give exactly one 201', async () => {
    for (const [path, body] of [
      ['/users/', { user: 'bob', groups: ['staff'] }],
      ['/users/ada/props/', { prop: 'jid', value: 'x' }],
      ['/groups/', { group: 'board', users: ['ada'] }],
    ]) {
      const outcomes = await Promise.all(times(20, () => wiki.outcome('POST', path, body)));
      expect(outcomes.sort()).toEqual([201, ...times(19, () => 409)]);
    }
    expect([
      await wiki.read('/groups/staff/users/'),
      await wiki.read('/groups/board/users/'),
    ]).toEqual([['bob'], ['ada']]);
  });

  test('a user made here passes ECAP, and a new password or deletion publishes the event', async () => {
    const own = await Service.create(deployment, { realm: 'default' });
    await own.expectEach(['POST', '/users/', { user: 'Grace', password: 'first one' }, 201]);
    for (const [password, ...change] of [
      ['first one', 'PUT', '/users/grace/', { password: 'second one' }, 204],
      ['second one', 'DELETE', '/users/grace/', 204],
    ]) {
      const { statusCode, credentialId } = await kaa.ask('password', {
        username: 'grace',
        password,
      });
      expect(statusCode).toBe(200);
      await own.expectEach(change);
      expect(await kaa.eventsAbout(credentialId)).toContainEqual(
        expect.objectContaining({ type: 'client.credential.revoked' }),
      );
      expect(await kaa.status('password', { username: 'grace', password })).toBe(401);
    }
  });

  test('a suspended user exists, and cannot log in', async () => {
    const { id, username, password } = await admin.newUser({ realm: wiki.realm });
    await wiki.expectEach(['POST', `/users/${username}/`, { password }, 204]);
    await admin.patch(`users/${id}`, { status: 'suspended' });
    await wiki.expectEach(
      ['GET', `/users/${username}/`, 204],
      ['POST', `/users/${username}/`, { password }, '404 user'],
    );
  });

  test("a new user of a deleted user's name inherits nothing", async () => {
    await wiki.expectEach(
      ['PUT', '/users/ada/', { password: 'secret' }, 204],
      ['PUT', '/groups/', { user: 'ada', groups: ['staff'] }, 204],
      ['GET', '/groups/staff/users/ada/', 204],
      ['DELETE', '/users/ada/', 204],
      ['POST', '/users/', { user: 'ada' }, 201],
      ['GET', '/groups/staff/users/ada/', '404 user'],
      ['GET', '/users/ada/props/email/', '404 property'],
      ['POST', '/users/ada/', { password: 'secret' }, '404 user'],
    );
    expect([await wiki.read('/groups/staff/users/'), await wiki.read('/groups/?user=ada')]).toEqual(
      [[], []],
    );
  });
});

describe('properties', () => {
  test('a property is created, read, set and deleted, and its value comes wrapped', async () => {
    const path = '/users/ada/props/motto/';
    await wiki.expectEach(
      ['POST', '/users/ada/props/', { prop: 'motto', value: 'Two\r\nlines, ü' }, 201],
      ['POST', '/users/ada/props/', { prop: 'MOTTO', value: 'other' }, 409],
    );
    expect(await wiki.send('PUT', path, { value: '' })).toMatchObject({
      status: 200,
      body: ['Two\r\nlines, ü'],
    });
    expect(await wiki.send('PUT', path, { value: 'x' })).toMatchObject({ status: 200, body: [''] });
    expect(await wiki.read(path)).toEqual(['x']);
    await wiki.expectEach(
      ['DELETE', path, 204],
      ['DELETE', path, '404 property'],
      ['GET', path, '404 property'],
    );
  });

  test('404 names the first thing in the path that is missing', () =>
    wiki.expectEach(
      ['GET', '/users/bob/props/', '404 user'],
      ['POST', '/users/bob/props/', { prop: 'a', value: 'b' }, '404 user'],
      ['PUT', '/users/bob/props/', {}, '404 user'],
      ['GET', '/users/bob/props/a/', '404 user'],
      ['PUT', '/users/bob/props/a/', { value: 'b' }, '404 user'],
      ['DELETE', '/users/bob/props/a/', '404 user'],
    ));

  test.each([
    ['0.5', ['a@example.org']],
    ['0.6', ['a@example.org']],
    ['nonsense', ['a@example.org']],
    ['0.7', { value: 'a@example.org' }],
    ['0.10', { value: 'a@example.org' }],
  ])('version %s gets a value as %j', async (version, body) => {
    const header = { 'x-restauth-version': version };
    expect((await wiki.send('GET', '/users/ada/props/email/', undefined, header)).body).toEqual(
      body,
    );
    expect(
      (await wiki.send('PUT', '/users/ada/props/email/', { value: 'b' }, header)).body,
    ).toEqual(body);
  });

  test('several are merged at once, all or none', async () => {
    await wiki.expectEach(
      ['PUT', '/users/ada/props/', {}, 204],
      ['PUT', '/users/ada/props/', { Email: 'new', jid: 'j' }, 204],
      ['PUT', '/users/ada/props/', { email: 'newer', 'a:b': 'c' }, 412],
      ['PUT', '/users/ada/props/', { email: 'newer', bell: '\x07' }, 412],
      ['PUT', '/users/ada/props/', { email: 'newer', long: 'x'.repeat(2000) }, 412],
      ['PUT', '/users/ada/props/a%3Ab/', { value: 'c' }, 412],
    );
    expect(await wiki.read('/users/ada/props/')).toEqual({
      'date joined': expect.any(String),
      email: 'new',
      jid: 'j',
    });
  });

  test('writers of different properties lose none', async () => {
    await Promise.all(
      times(10, (n) => wiki.expectEach(['PUT', `/users/ada/props/p${n}/`, { value: 'v' }, 201])),
    );
    expect(Object.keys(await wiki.read('/users/ada/props/'))).toHaveLength(12);
  });

  test('date joined is set, unless it is given', async () => {
    expect(await wiki.read('/users/ada/props/date%20joined/')).toEqual([
      expect.stringMatching(/^20\d\d-\d\d-\d\d \d\d:\d\d:\d\d$/),
    ]);
    await wiki.expectEach([
      'POST',
      '/users/',
      { user: 'bob', properties: { 'Date Joined': 'long ago' } },
      201,
    ]);
    expect(await wiki.read('/users/bob/props/')).toEqual({ 'date joined': 'long ago' });
  });

  test('an operator sees and changes the same properties', async () => {
    const [{ id }] = (await admin.get(`users?realm=${wiki.realm}`)).body.items;
    const changed = await admin.patch(`users/${id}/properties`, { 'Date Joined': null, JID: 'j' });
    expect(changed.body).toEqual({ email: 'a@example.org', jid: 'j' });
    expect((await admin.patch(`users/${id}/properties`, { a: '1', A: '2' })).status).toBe(400);
    expect((await admin.get(`users/${id}/properties`)).body).toEqual(
      await wiki.read('/users/ada/props/'),
    );
  });
});

test('a dry run has the statuses of the real request, and saves nothing', async () => {
  await wiki.addGroups('staff');
  await wiki.expectEach(
    ['POST', '/test/users/', { user: 'bob', password: 'secret', groups: ['new'] }, 201],
    ['POST', '/test/users/', { user: 'ADA' }, 409],
    ['POST', '/test/users/', { user: 'bob', password: 'short' }, 412],
    ['POST', '/test/users/', { user: 'bob', properties: { long: 'x'.repeat(2000) } }, 412],
    ['POST', '/test/users/ada/props/', { prop: 'jid', value: 'j' }, 201],
    ['POST', '/test/users/ada/props/', { prop: 'email', value: 'e' }, 409],
    ['POST', '/test/users/ada/props/', { prop: 'long', value: 'x'.repeat(2000) }, 412],
    ['POST', '/test/users/bob/props/', { prop: 'jid', value: 'j' }, '404 user'],
    ['POST', '/test/groups/', { group: 'board', users: ['ada'] }, 201],
    ['POST', '/test/groups/', { group: 'staff' }, 409],
    ['POST', '/test/groups/', { group: 'a/b' }, 412],
    ['POST', '/test/groups/', { group: 'board', users: ['bob'] }, '404 user'],
    ['GET', '/users/ada/props/jid/', '404 property'],
  );
  expect([await wiki.read('/users/'), await wiki.read('/groups/')]).toEqual([['ada'], ['staff']]);
});
