import { Deployment } from '@doorward/testing';

let admin, gateway, kaa;
beforeAll(async () => {
  ({ admin, gateway, kaa } = await Deployment.with(['licence-service']));
  await admin.newUser({ username: 'holder', realm: 'licence' });
});

async function send(kind, rows, dryRun = false) {
  const { status, body } = await admin.post(`imports/${kind}`, { rows, dryRun });
  expect(status).toBe(200);
  return body.outcomes;
}
const effectsOf = (outcomes) => outcomes.map(({ effect }) => effect);

const ROWS = {
  'endpoint-tokens': (key) => ({ key, appName: 'app', endpointId: key, token: `token-${key}` }),
  users: (key) => ({ key, username: key }),
  licences: (key) => ({ key, username: 'holder', scope: 'mir4_boss', duration: 30 }),
};

describe.each(Object.entries(ROWS))('%s', (kind, rowOf) => {
  test('a key takes effect once, even in requests that race, and not in a dry run', async () => {
    const row = rowOf(admin.unique());
    const [{ id, effect }] = await send(kind, [row], true);
    expect([effect, (await admin.get(`${kind}/${id}`)).status]).toEqual(['created', 404]);

    const outcomes = (await Promise.all([send(kind, [row, row]), send(kind, [row])])).flat();
    expect(effectsOf(outcomes).sort()).toEqual(['created', 'unchanged', 'unchanged']);
    expect(outcomes.map((outcome) => outcome.id)).toEqual([id, id, id]);
    expect((await admin.get(`${kind}/${id}`)).status).toBe(200);
  });

  test('what has been deleted does not come back, but under another key', async () => {
    const row = rowOf(admin.unique());
    const [{ id }] = await send(kind, [row]);
    expect((await admin.delete(`${kind}/${id}`)).status).toBe(204);
    expect(effectsOf(await send(kind, [row]))).toEqual(['deleted']);
    expect(effectsOf(await send(kind, [{ ...row, key: admin.unique() }]))).toEqual(['created']);
  });

  test('it takes the right to write that kind', async () => {
    const right = { 'endpoint-tokens': 'devices', users: 'directory', licences: 'licences' }[kind];
    const statuses = [];
    for (const readOnly of [true, false]) {
      const { key } = await admin.create('operator-keys', {
        name: admin.unique(),
        rights: [right],
        readOnly,
      });
      const operator = await gateway.signIn(key);
      statuses.push((await operator.post(`imports/${kind}`, { rows: [] })).status);
    }
    expect(statuses).toEqual([403, 200]);
  });
});

test('a token that was there before the import does not come back either', async () => {
  const { id, appName, endpointId, token } = await admin.newToken();
  const row = { key: admin.unique(), appName, endpointId, token };
  expect(await send('endpoint-tokens', [row])).toEqual([{ id, effect: 'unchanged', remark: null }]);
  await admin.delete(`endpoint-tokens/${id}`);
  expect(effectsOf(await send('endpoint-tokens', [row]))).toEqual(['deleted']);
  expect(await kaa.status('token', row)).toBe(401);
});

test('a token is created in its status, and an import changes none', async () => {
  const rows = [
    { status: 'suspended' },
    { status: 'revoked', expiresAt: '2001-01-01T00:00:00Z' },
    { status: 'active' },
  ].map((more) => ({ ...ROWS['endpoint-tokens'](admin.unique()), ...more }));
  await send('endpoint-tokens', rows);
  const [again] = await send('endpoint-tokens', [{ ...rows[0], status: 'active' }]);
  expect(again.remark).toBe('It exists, and keeps its own status.');
  expect(await Promise.all(rows.map((row) => kaa.status('token', row)))).toEqual([403, 403, 200]);
});

test('nothing is created with a secret that nobody has', async () => {
  const key = admin.unique();
  const outcomes = [
    ...(await send('endpoint-tokens', [{ key, appName: 'app', endpointId: key }])),
    ...(await send('users', [{ key, username: key, needsPassword: true }])),
  ];
  expect(effectsOf(outcomes)).toEqual(['refused', 'refused']);
});

test('a dry run refuses what the write would', async () => {
  const taken = await admin.newToken();
  const held = await admin.create('licences', { ...ROWS.licences(), key: undefined });
  await admin.newUser({ username: 'other', realm: 'licence' });
  for (const [kind, fault, cause] of [
    ['endpoint-tokens', { token: taken.token }, 'This token belongs to another endpoint'],
    ['endpoint-tokens', { token: null, id: taken.id }, 'This id belongs to another endpoint'],
    ['endpoint-tokens', { expiresAt: '2001-01-01T00:00:00Z' }, 'must be in the future'],
    ['endpoint-tokens', { token: 'a/b' }, 'MQTT'],
    ['users', { password: 'x'.repeat(1025) }, 'DOORWARD_MAX_SECRET_BYTES'],
    ['users', { username: 'x'.repeat(256) }, 'DOORWARD_MAX_NAME_LENGTH'],
    ['licences', { username: 'nobody' }, 'No client has that username'],
    ['licences', { username: 'other', id: held.id }, "another client's licence"],
    ['licences', { scope: 'none' }, 'That scope does not exist'],
    ['licences', { duration: 0 }, 'duration must be'],
  ]) {
    expect(await send(kind, [{ ...ROWS[kind](admin.unique()), ...fault }], true)).toMatchObject([
      { effect: 'refused', remark: expect.stringContaining(cause) },
    ]);
  }
});
