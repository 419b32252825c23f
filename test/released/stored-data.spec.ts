import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { verifyLicenceFile } from '@doorward/licence-client';
import { Store, openDriver } from '@doorward/store';
import { Launch, doorward, eventually, startMongod } from '@doorward/testing';
import { LOOPBACK_WEBHOOKS, WebhookReceiver, verified } from '@doorward/testing';
import { OpenSsl } from '../fleets/openssl.js';
import { Service } from '../restauth/service.js';
import { Owner, expecting, send } from '../spxp/owner.js';
import { changeSecret } from './changed-secret.js';

// Every release must open what every earlier one has stored. scripts/make-fixtures.js made these
// folders, and none is ever changed: if this fails, the release lacks a migration.
const FORMATS = readdirSync('test/released').filter((name) => name.startsWith('format-'));

const BEGUN_AT = new Date().toISOString();

const SETTINGS = { DOORWARD_AUDIT_TTL: '315360000', ...LOOPBACK_WEBHOOKS };

async function restored(folder, settings = {}) {
  const launch = await Launch.plan({ ...SETTINGS, ...settings });
  for (const file of ['secret', 'root-key']) cpSync(`${folder}/data/${file}`, launch.pathOf(file));
  const ending = await doorward(['restore', `${folder}/doorward.backup`], launch.env);
  expect(ending).toMatchObject({ code: 0, stderr: '' });
  return launch;
}

const WAYS = {
  async 'data folder'(folder) {
    const launch = await Launch.plan(SETTINGS);
    cpSync(`${folder}/data`, launch.pathOf('.'), { recursive: true });
    return launch;
  },
  'backup, in SQLite': restored,
  ...(testBed.mongod && {
    'backup, in MongoDB': async (folder) =>
      restored(folder, { DOORWARD_MONGO_URL: (await startMongod()).url }),
  }),
};

const cases = FORMATS.flatMap((format) => Object.keys(WAYS).map((way) => [format, way, WAYS[way]]));
const underAnotherSecret = async (folder) => changeSecret(await WAYS['data folder'](folder));
cases.push([FORMATS.at(-1), 'data folder, after a change of the secret', underAnotherSecret]);

/** A licence's state follows from the date, and some fixtures hold one of seven days. */
function asOfToday(_, value) {
  const hasEnded = value?.state === 'active' && value.endsAt && value.endsAt < BEGUN_AT;
  return hasEnded ? { ...value, state: 'expired' } : value;
}

describe.each(cases)('%s: the %s', (format, way, plan) => {
  const folder = resolve('test/released', format);
  const known = JSON.parse(readFileSync(`${folder}/known.json`, 'utf8'), asOfToday);
  let launch, gateway, kaa;
  beforeAll(async () => {
    ({ gateway, kaa } = launch = await (await plan(folder)).start());
  }, 120_000);
  afterAll(() => launch.process.end('SIGTERM'));

  const post = async (path, body, headers?) =>
    expecting(200, await send(gateway, 'POST', path, body, headers));

  test('shows all that it showed then', async () => {
    const headers = { authorization: launch.admin.accessToken };
    const views = {};
    // The change of the secret has added audit lines.
    if (plan === underAnotherSecret) delete known.views['/admin/v1/audit?q=create'];
    for (const path of Object.keys(known.views)) {
      const { bytes } = await gateway.send('GET', path, { headers });
      views[path] = JSON.parse(bytes.toString().replaceAll(gateway.url, ''));
    }
    expect(views).toMatchObject(known.views);
  });

  if (!known.fleet) {
    test('takes no token that was in use for one that has been quiet since its creation', async () => {
      const { items } = (
        await launch.admin.get(`endpoint-tokens?appName=app&lastSeenBefore=${BEGUN_AT}`)
      ).body;
      expect(items.map(({ status }) => status)).toEqual(['inactive']);
    });
  }

  test('accepts and refuses the same tokens, passwords and certificates', async () => {
    const { tokens, user, certificate } = known;
    const statuses = await Promise.all(Object.values(tokens).map((it) => kaa.status('token', it)));
    expect(statuses).toEqual([200, 200, 403, 403]);
    expect(await kaa.ask('capBasic', { ...user, tenantId: user.realm })).toMatchObject({
      clientId: user.clientId,
      credentialsId: user.credentialId,
    });
    expect((await kaa.ask('certificate', certificate)).credentialId).toBe(certificate.id);
  });

  test('finds its certificate under a variant of its issuer', async () => {
    const issuer = `CN=${'Factory'.replace(/./g, '\\00$&')},O=Example`;
    const { credentialId } = await kaa.ask('certificate', { ...known.certificate, issuer });
    expect(credentialId).toBe(known.certificate.id);
  });

  test('finds its certificate by name, and its services by realm', async () => {
    const { admin } = launch;
    const { id, serialNumber } = known.certificate;
    expect((await admin.get(`certificates?q=${serialNumber}`)).body.items).toMatchObject([{ id }]);
    const [ada] = (await admin.get('users?username=ada')).body.items;
    const { items } = (await admin.get(`users/${ada.id}/logins`)).body;
    expect(items).toContainEqual({ protocol: 'restauth', name: 'wiki' });
  });

  test('finds by the newer indexes what it stored before them', async () => {
    const idsIn = async (path) => (await launch.admin.get(path)).body.items.map(({ id }) => id);
    const { user, licences } = known;
    expect(await idsIn(`users?realm=${user.realm}&clientId=${user.clientId}`)).toEqual([user.id]);
    expect(await idsIn('certificates?q=0x07')).toEqual([known.certificate.id]);
    expect(await idsIn('endpoint-tokens?appName=app&status=suspended')).toEqual([
      known.tokens.suspended.id,
    ]);
    expect(await idsIn('certificates?status=active')).toEqual([known.certificate.id]);
    expect(await idsIn(`licences?scope=${licences.scope}&state=active`)).toHaveLength(1);
    expect(await idsIn('master-keys?consumer=jwt&orgId=org-1')).toHaveLength(1);
  });

  if (known.fleet) {
    test("issues with its authority's key, and lists the deleted certificate in its CRL", async () => {
      const { authorityId, chain, csr, kept, deleted } = known.fleet;
      const { pem } = await launch.admin.create('certificates', { csr, realm: 'plant' });
      const { bytes: crl } = await gateway.send('GET', `/authorities/${authorityId}/crl.pem`);
      const openssl = new OpenSsl();
      expect([pem, kept, deleted].map((it) => openssl.verify(it, chain, crl))).toEqual([
        'OK',
        'OK',
        'certificate revoked',
      ]);
      expect((await launch.admin.get('endpoint-tokens/count?label=batch=b1')).body).toMatchObject({
        suspended: 1,
        revoked: 1,
      });
    });
  }

  if (format !== FORMATS.at(-1)) {
    test('enters in the new indexes what a replica of that format writes after the migration', async () => {
      const { DOORWARD_DATA_DIR: dataDir, DOORWARD_MONGO_URL: mongoUrl } = launch.env;
      const store = new Store(await openDriver({ dataDir, mongoUrl, storeTimeoutMs: 10_000 }));
      const indexes = { identity: { unique: true, key: ({ identity }) => [identity] } };
      const certificates = await store.collection({ name: 'certificates', indexes });
      const late = { id: 'late', identity: 'late', clientId: 'late', updatedAt: Date.now() };
      await certificates.insert({ ...(await certificates.get(known.certificate.id)), ...late });
      await store.close();
      await eventually(async () =>
        expect((await launch.admin.get('certificates?clientId=late')).body.items).toHaveLength(1),
      );
    });
  }

  if (known.imports && way.startsWith('data folder')) {
    test.each(Object.entries(known.imports))(
      'knows the rows of %s that it has imported',
      async (kind, text) => {
        const { stdout } = await doorward(['import', kind, '-', '--json'], launch.env, text);
        expect(JSON.parse(stdout)).toMatchObject({ created: 0, unchanged: 1, deleted: 1 });
      },
    );
  }

  if (known.operatorKey) {
    test('lets its operator key in, with the same rights', async () => {
      const shop = await gateway.signIn(known.operatorKey.key);
      expect((await shop.get('session')).body.rights).toEqual(['licences']);
    });
  }

  if (known.broker) {
    test("admits for its broker with the template's topics, and keeps a client ID its owner's", async () => {
      const { authorization, login } = known.broker;
      const ask = async (body) =>
        expecting(
          200,
          await send(gateway, 'POST', '/hooks/emqx/authenticate', body, { authorization }),
        );
      const { username, password } = await launch.admin.newUser();
      expect((await ask({ ...login, username, password })).result).toBe('deny');
      expect((await ask(login)).acl.map(({ topic }) => topic)).toContain('firmware/lamps/#');
    });
  }

  if (known.webhook) {
    test("signs with its webhook's secret, and goes on sending for it", async () => {
      const { id, secret } = known.webhook;
      const receiver = await WebhookReceiver.start();
      const change = { url: receiver.url, paused: false };
      expecting(200, await launch.admin.patch(`webhooks/${id}`, change));
      const scope = await launch.admin.create('scopes', { name: 'later' });
      const received = await receiver.first('scope.created', scope.id);
      expect(verified(secret, received).data.name).toBe('later');
    });
  }

  test("has RestAuth's services, users, properties and groups", async () => {
    const [wiki, pam] = known.restAuth.services.map((account) => new Service(gateway, account));
    const [ada, imported] = known.restAuth.users;
    await wiki.expectEach(
      ['POST', '/users/ada/', { password: ada.password, groups: ['editors'] }, 204],
      ['POST', '/users/imported/', { password: imported.password }, 204],
      ['POST', '/users/', { user: 'Ada' }, 409],
    );
    expect(await wiki.read('/users/ada/props/')).toMatchObject(ada.properties);
    await pam.expectEach(['GET', '/users/', 200], ['GET', '/groups/', 403]);
  });

  test('honours the licence, and verifies and refreshes the master keys', async () => {
    const { login, scope } = known.licences;
    const { access_token } = await post('/client/token', login);
    await post('/client/session/token', { scope }, { authorization: access_token });

    for (const { key, refreshToken } of known.masterKeys) {
      const ask = async (verb, request) =>
        (await post(`/v1/masterkey/${verb}`, { request })).result;
      expect(await ask('verify', { key })).toMatchObject({ channel: 'sunbird', orgId: 'org-1' });
      expect((await ask('create', { refreshToken })).refreshToken).toBe(refreshToken);
    }
  });

  if (known.seats) {
    test('keeps the seat of a licence file, signs with the same key, and grants no second trial', async () => {
      const { scope, file } = known.seats;
      const { access_token: authorization } = await post('/client/token', known.licences.login);
      const ask = async (path, machine) =>
        (await send(gateway, 'POST', `/client/${path}`, { scope, machine }, { authorization }))
          .body;
      expect((await ask('session/token', 'office')).code).toBe(400104);
      expect((await ask('trial', 'office')).code).toBe(400109);
      const { body: keys } = await gateway.send('GET', '/.well-known/licence-keys.json');
      for (const text of [file, (await ask('licence/file', 'ship')).file]) {
        const { entitlements } = await verifyLicenceFile(text, { keys, scope, machine: 'ship' });
        expect(entitlements).toEqual(['export']);
      }
    });
  }

  test("has the profile's device, messages, media, package and publishing key", async () => {
    const { key, deviceToken, messages, media, publishKey } = known.profile;
    const owner = Object.assign(new Owner(gateway, `${gateway.url}/spxp/alice`, key), {
      deviceToken,
    });
    const granted = await owner.auth('access_token', owner.accessRequest());
    owner.accessToken = expecting(200, granted).access_token;

    expect(await owner.messages()).toEqual(messages);
    expect((await gateway.send('GET', media.path)).bytes.toString('base64')).toBe(media.bytes);
    expect(expecting(200, await owner.accept('offer')).package).toEqual({ from: 'owner' });
    expect((await owner.preparePost(publishKey)).status).toBe(200);
  });
});
