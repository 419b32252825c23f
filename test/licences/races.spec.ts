import { TcpProxy, eventually, times } from '@doorward/testing';
import { LicenceRepository } from '../../apps/licence-service/src/licences/licence.repository.js';
import { ScopeRepository } from '../../apps/licence-service/src/scopes/scope.repository.js';
import { refusingWrites, rowsHolding } from '../spxp/stored.js';
import { Shop } from './shop.js';

const ROUNDS = 12;

const shop = new Shop();
let deployment, admin, stored;
beforeAll(async () => {
  ({ admin } = deployment = shop.deployment);
  deployment.services.second = await deployment.startReplica('licence-service');
  stored = await LicenceRepository.open(await deployment.store.connect());
});

const newClient = () => admin.newUser({ realm: 'licence', password: null });
const newScope = () => admin.create('scopes', { name: admin.unique() });
const terms = ({ username }, scope = 'mir4_boss') => ({ username, scope, duration: 30 });
const licencesOf = async (id) =>
  (await stored.list({ clientId: id }, Date.now(), { limit: 100, cursor: null })).items;

/** Lets `count` requests go by first, so that each round meets its rival at another step. */
async function after(count, request) {
  for (let n = 0; n < count; n++) await admin.get('session');
  return request();
}

/** As a deletion does that looked for the scope's licences just before one was saved. */
async function deleteUnchecked({ id }) {
  const store = await deployment.store.connect();
  const scopes = await store.collection({ name: 'scopes', indexes: {} });
  await scopes.delete(await scopes.get(id));
}

/** Each prepares a request that gives a licence these terms, and that says whether it did. */
const WAYS = {
  created: async (licence) => async () => (await admin.post('licences', licence)).status === 201,
  imported: async (licence) => async () => {
    const rows = [{ ...licence, key: admin.unique() }];
    return (await admin.post('imports/licences', { rows })).body.outcomes[0].effect === 'created';
  },
  async moved({ scope, ...licence }) {
    const { id } = await admin.create('licences', { ...licence, scope: 'mir4_boss' });
    return async () => (await admin.patch(`licences/${id}`, { scope })).status === 200;
  },
};

describe.each(Object.entries(WAYS))('a licence that is %s', (way, prepare) => {
  test('while its scope is deleted either keeps the scope or is refused', async () => {
    for (let round = 0; round < ROUNDS; round++) {
      const [client, scope] = await Promise.all([newClient(), newScope()]);
      const requests = await Promise.all(times(3, () => prepare(terms(client, scope.name))));
      const [deletion, ...done] = await Promise.all([
        after(round % 4, () => admin.delete(`scopes/${scope.id}`)),
        ...requests.map((request, n) => after(n, request)),
      ]);
      const scopes = (await licencesOf(client.id)).map((it) => it.scope);
      const hasLicences = scopes.includes(scope.name);
      expect(scopes.filter((it) => it === scope.name)).toHaveLength(done.filter(Boolean).length);
      expect(deletion.status).toBe(hasLicences ? 409 : 204);
      expect((await admin.get(`scopes/${scope.id}`)).status).toBe(hasLicences ? 200 : 404);
      if (way === 'moved') expect(scopes).toHaveLength(3);
    }
  });

  test('while its client is deleted goes with the client', async () => {
    const scope = await newScope();
    for (let round = 0; round < ROUNDS / 2; round++) {
      const client = await newClient();
      const requests = await Promise.all(times(6, () => prepare(terms(client, scope.name))));
      const [deletion] = await Promise.all([
        after(round % 2, () => admin.delete(`clients/${client.id}`)),
        ...requests.map((request, n) => after(n, request)),
      ]);
      expect(deletion.status).toBe(204);
      expect(await licencesOf(client.id)).toEqual([]);
    }
  });
});

describe('first uses', () => {
  const statesOf = async ({ uuid }) =>
    (await admin.get(`licences?clientId=${uuid}`)).body.items.map(({ state }) => state).sort();

  test('that race start one licence, also while an older one is released for use', async () => {
    const client = await shop.newClient();
    const access = await shop.accessToken(client);
    for (let round = 0; round < 2 * ROUNDS; round++) {
      const scope = await shop.newScope();
      const older = await shop.sell(client, { scope, activated_at: null });
      await shop.sell(client, { scope, activated_at: 'first_use' });
      await Promise.all([
        after(round % 3, () =>
          shop.root('PATCH', `licence/${older}`, { activated_at: 'first_use' }),
        ),
        ...times(8, (n) => after(n % 4, () => shop.sessionToken(access, { scope }))),
      ]);
    }
    expect(await statesOf(client)).toEqual(
      ['active', 'first_use'].flatMap((state) => times(2 * ROUNDS, () => state)),
    );
  });

  test('start no second licence on a replica whose clock is behind', async () => {
    const client = await shop.newClient();
    for (let n = 0; n < 2; n++) await shop.sell(client, { activated_at: 'first_use' });
    const access = await shop.accessToken(client);
    await shop.sessionToken(access);
    const started = (await licencesOf(client.uuid)).find(({ activatedAt }) => activatedAt);
    const ahead = started.activatedAt + 3_600_000;
    await stored.update(started, (it) => ({ ...it, activatedAt: ahead, firstUsedAt: ahead }));

    await shop.sessionToken(access);
    expect(await statesOf(client)).toEqual(['active', 'first_use']);
  });

  test('start the next licence once the one that was chosen is held', async () => {
    const client = await shop.newClient();
    const first = await shop.sell(client, { activated_at: 'first_use' });
    await shop.sell(client, { activated_at: 'first_use' });
    const access = await shop.accessToken(client);
    await refusingWrites(deployment, 'licences', async () =>
      expect((await shop.openSession(access)).status).toBe(503),
    );
    await shop.root('PATCH', `licence/${first}`, { activated_at: null });
    await shop.sessionToken(access);
    expect(await statesOf(client)).toEqual(['active', 'held']);
  });
});

test('a move that broke off neither keeps its scope nor can be written after the deletion', async () => {
  const [scope, licence] = [
    await newScope(),
    await admin.create('licences', terms(await newClient())),
  ];
  // The revision that the move is bound to. Publishing the licence's event makes a new one.
  const read = await eventually(async () => {
    const current = await stored.get(licence.id);
    expect(current.events).toBeUndefined();
    return current;
  });
  await refusingWrites(deployment, 'licences', async () =>
    expect((await admin.patch(`licences/${licence.id}`, { scope: scope.name })).status).toBe(503),
  );
  expect((await admin.delete(`scopes/${scope.id}`)).status).toBe(204);
  // The write of a replica that had stalled until now.
  await stored.update(read, (it) => (it === read ? { ...it, scope: scope.name } : it));
  expect((await admin.get(`licences/${licence.id}`)).body).toEqual(licence);
  expect(await rowsHolding(deployment, licence.id)).toEqual({ licences: 1 });
});

describe('a licence that is sold just as an outage begins', () => {
  /** Looking at a scope that is being deleted takes a write, so this stops sales after their insert. */
  async function duringOutage(scope, during) {
    const scopes = await ScopeRepository.open(await deployment.store.connect());
    await scopes.setClosing(await scopes.findByName(scope), true, Infinity);
    await refusingWrites(deployment, 'scopes', during);
  }

  test.each([
    ['a session', (access, scope) => shop.openSession(access, { scope })],
    ['a file', (access, scope) => shop.askForFile(access, 'machine', scope)],
  ])('gets 503 for %s until the outage ends, and no refusal', async (_, ask) => {
    const [client, scope] = [await shop.newClient(), await shop.newScope()];
    const access = await shop.accessToken(client);
    await duringOutage(scope, async () => {
      await shop.sellTo(client, { scope, offlineDays: 7 });
      expect((await ask(access, scope)).status).toBe(503);
    });
    expect((await ask(access, scope)).status).toBe(200);
  });

  test('opens nothing if its scope has gone meanwhile', async () => {
    const [client, scope] = [await shop.newClient(), await shop.newScope()];
    const access = await shop.accessToken(client);
    await duringOutage(scope, async () => {
      await shop.sellTo(client, { scope });
      await deleteUnchecked((await admin.get(`scopes?name=${scope}`)).body.items[0]);
    });
    expect((await shop.openSession(access, { scope })).status).toBe(400);
  });

  test('takes over the session of the licence that it replaces', async () => {
    const [client, scope] = [await shop.newClient(), await shop.newScope()];
    const replaced = await shop.sellTo(client, { scope });
    const session = await shop.sessionToken(await shop.accessToken(client), { scope });
    await duringOutage(scope, async () => {
      await shop.sellTo(client, { scope });
      await admin.delete(`licences/${replaced.id}`);
      expect((await shop.beat(session)).status).toBe(503);
    });
    expect((await shop.beat(session)).status).toBe(204);
  });
});

describe('a replica that is killed', () => {
  const endReplicas = () =>
    Promise.all(Object.values(deployment.services).map(({ process }) => process.end('SIGKILL')));
  const restart = async (env?) =>
    (deployment.services.second = await deployment.startReplica('licence-service', env));

  /** Kills the only replica at the moment when `request` makes it send such a message. */
  async function killAt(message, request) {
    await endReplicas();
    const proxy = await TcpProxy.start(Number(new URL(deployment.nats.url).port));
    await restart({ DOORWARD_NATS_URL: `nats://127.0.0.1:${proxy.port}` });
    const sent = proxy.swallowFrom(message).then(() => 'sent');
    expect(await Promise.race([sent, request().catch(() => undefined)])).toBe('sent');
    await endReplicas();
  }

  test('after saving licences leaves only those whose client and scope exist', async () => {
    const [staying, leaving, scope] = [await newClient(), await newClient(), await newScope()];
    const rows = [terms(staying), terms(leaving), terms(staying, scope.name)].map((row) => ({
      ...row,
      key: admin.unique(),
    }));
    const send = (batch) => admin.post('imports/licences', { rows: batch });
    for (const row of rows) await killAt(/clients\.find-request/, () => send([row]));
    await admin.delete(`users/${leaving.id}`);
    await deleteUnchecked(scope);
    await restart();

    await eventually(async () => {
      expect(await licencesOf(leaving.id)).toEqual([]);
      expect(await licencesOf(staying.id)).toMatchObject([{ scope: 'mir4_boss', followUps: [] }]);
    });
    // A row that was turned down can be imported once its scope exists.
    await admin.create('scopes', { name: scope.name });
    expect((await send([rows[2]])).body.outcomes).toMatchObject([{ effect: 'created' }]);
  });

  test('while it deletes a client leaves another to finish that', async () => {
    const client = await shop.newClient();
    await shop.sell(client, { activated_at: 'first_use' });
    await shop.sessionToken(await shop.accessToken(client));
    await killAt(/clients\.delete-request/, () => admin.delete(`clients/${client.uuid}`));
    await restart();
    await eventually(async () =>
      expect(await rowsHolding(deployment, client.uuid)).toEqual({ clientDeletions: 1 }),
    );
    expect((await admin.delete(`clients/${client.uuid}`)).status).toBe(404);
  });
});
