import { randomBytes } from 'node:crypto';
import { PassThrough } from 'node:stream';
import { Deployment, eventually, times } from '@doorward/testing';
import { MediaRepository } from '../../apps/spxp-profile-service/src/media/media.repository.js';
import {
  isSignedBy,
  keyPair,
  lookAlike,
  publicPart,
  sealAsJson,
  secretKey,
  sign,
  stamp,
} from './cryptography.js';
import { FORM_TYPE, Owner, PME, formOf, freshStamp, keySet, send } from './owner.js';
import { refusingWrites, rowsHolding } from './stored.js';

const SERVICE = 'spxp-profile-service';
const INBOX = 5;

let deployment, replicas, owner;
beforeAll(async () => {
  const settings = { DOORWARD_SPXP_MAX_INBOX: String(INBOX), DOORWARD_SPXP_RATE_LIMIT: '100000' };
  deployment = await Deployment.with([SERVICE], settings);
  replicas = [deployment.services[SERVICE], await deployment.startReplica(SERVICE)];
});
beforeEach(async () => {
  owner = await Owner.create(deployment);
});

const statusOf = async (answer) => (await answer).status;
const statusesOf = async (answers) => (await Promise.all(answers.map(statusOf))).sort();
const oneOf = (count, winner, loser) => [winner, ...times(count - 1, () => loser)];
const roundsOf = async (reader) =>
  Object.keys((await owner.read(`/keys?reader=${reader}&request=g.1,g.2,g.3`))[reader]?.g ?? {});
const posts = async (query = '') => (await owner.read(`/posts${query}`)).data;
const request = (who = owner) => who.receive('connect', { type: 'connection_request', msg: {} });
const textPost = (key, aad, options = {}) =>
  sign({ type: 'text', message: 'Hi' }, key, { aad, ...options });
const TIME = expect.stringMatching(/^[\d-]{10}T[\d:.]{12}$/);

describe('Core 14: connecting', () => {
  test('discovery asks for no token, and is 404 where there is no profile', async () => {
    const discovery = { type: 'connection_discovery', ver: '0.4' };
    expect((await owner.receive('connect', discovery)).body).toEqual({ ...discovery, ver: '0.3' });
    expect(
      await statusOf(send(deployment.gateway, 'POST', '/spxp/nobody/connect', discovery)),
    ).toBe(404);
  });

  test('a request reaches the owner as it was sent', async () => {
    const msg = '{"9":1.50,"10":{},"ciphertext":"\\u00e9"}';
    const body = `{"type":"connection_request","ver":"0.4","msg":${msg},"token":{"method":"m","value":"v"}}`;
    expect(await owner.receive('connect', body)).toMatchObject({ status: 204, body: undefined });
    const answer = await owner.manage('GET', 'service/messages');
    expect(answer.body.data).toEqual([
      { seqts: TIME, type: 'connection_request', received: TIME, ver: '0.4', msg: JSON.parse(msg) },
    ]);
    expect(answer.bytes.toString()).toContain(msg);
  });

  test('a malformed message gets 400 with its cause, and changes nothing', async () => {
    await owner.prepare({ establishId: 'e' });
    for (const [endpoint, message, detail] of [
      ['connect', { type: 'post' }, /^type must be/],
      ['connect', { type: 'connection_request', ver: '0.2', msg: {} }, /^ver must be/],
      ['connect', { type: 'connection_request', ver: undefined, msg: {} }, /^ver is missing/],
      ['connect', { type: 'connection_request', msg: 'text' }, /^msg must be a JSON object/],
      ['connect', { type: 'connection_accept', establishId: 'e' }, /^package is missing/],
      [
        'connect',
        { type: 'connection_accept', establishId: { $ne: '' }, package: {} },
        /^establishId must/,
      ],
      ['publish', { type: 'connection_request' }, /^type must be/],
      ['publish', '[]', /must be a JSON object/],
    ]) {
      const refusal = { status: 400, detail: expect.stringMatching(detail) };
      expect((await owner.receive(endpoint, message)).body).toMatchObject(refusal);
    }
    expect(await owner.messages()).toEqual([]);
    expect(await statusOf(owner.accept('e'))).toBe(200);
  });

  test('the inbox takes no more requests than its cap, also in a race, but all else', async () => {
    expect(await statusesOf(times(INBOX + 7, () => request()))).toEqual([
      ...times(INBOX, () => 204),
      ...times(7, () => 429),
    ]);
    expect((await request()).body.detail).toContain('DOORWARD_SPXP_MAX_INBOX');
    await owner.prepare({ establishId: 'e' });
    await owner.accept('e');
    const messages = await owner.messages();
    expect(messages).toHaveLength(INBOX + 1);

    await owner.manage('DELETE', `service/messages/${messages.at(-1).seqts}`);
    expect([await statusOf(request()), await statusOf(request())]).toEqual([204, 429]);
  });

  test.each(['connect', 'connectResponse'])(
    'the exchange at %s swaps the packages, and activates the keys',
    async (endpoint) => {
      const key = keyPair();
      const keys = {
        ...keySet([['peer', 'g.1']]),
        '@publish@': { [key.kid]: { private: JSON.stringify(key) } },
      };
      expect(await statusOf(owner.prepare({ establishId: 'e', keys }))).toBe(204);
      expect([await roundsOf('peer'), await statusOf(owner.preparePost(key))]).toEqual([[], 403]);

      expect((await owner.accept('e', endpoint)).body).toEqual({
        type: 'connection_finish',
        ver: '0.3',
        establishId: 'e',
        package: { from: 'owner' },
      });
      expect([await roundsOf('peer'), await statusOf(owner.preparePost(key))]).toEqual([
        ['1'],
        200,
      ]);
      expect(await owner.messages()).toEqual([
        {
          seqts: TIME,
          type: 'connection_package',
          received: TIME,
          ver: '0.3',
          establishId: 'e',
          package: { from: 'peer' },
        },
      ]);
      expect(await statusOf(owner.accept('e', endpoint))).toBe(404);
    },
  );

  test("an ID that is unknown, expired, revoked or another profile's gets 404", async () => {
    const keys = keySet([['peer', 'g.1']]);
    await owner.prepare({ establishId: 'expired', keys, expires: stamp(Date.now() - 3_600_000) });
    await owner.prepare({ establishId: 'revoked', keys });
    await (await Owner.create(deployment)).prepare({ establishId: 'foreign', keys });
    const revoke = () => statusOf(owner.manage('DELETE', 'connect/packages/revoked'));
    expect([await revoke(), await revoke()]).toEqual([204, 404]);

    const ids = ['unknown', 'expired', 'revoked', 'foreign'];
    expect(await statusesOf(ids.map((id) => owner.accept(id)))).toEqual(times(4, () => 404));
    expect([await roundsOf('peer'), await owner.messages()]).toEqual([[], []]);
    await eventually(async () =>
      expect(await rowsHolding(deployment, owner.id)).toEqual({ spxpProfiles: 1, spxpDevices: 1 }),
    );
  });

  test('preparing again replaces the package and its keys, unless the new one is refused', async () => {
    await owner.prepare({ establishId: 'e', keys: keySet([['withdrawn', 'g.1']]) });
    await owner.prepare({
      establishId: 'e',
      package: { second: true },
      keys: keySet([['peer', 'g.2']]),
    });
    for (const [fields, cause] of [
      [{ keys: { peer: { g: { 3: 'no JWE' } } } }, 'keys.peer.g.3 is refused'],
      [{ keys: undefined }, 'keys is missing'],
      [{ package: [] }, 'package must be'],
      [{ expires: 'tomorrow' }, 'expires must be'],
      [{ establishId: 'a@b' }, 'establishId must'],
    ]) {
      const refusal = { status: 400, detail: expect.stringContaining(cause) };
      expect((await owner.prepare({ establishId: 'e', ...fields })).body).toMatchObject(refusal);
    }
    expect((await owner.accept('e')).body.package).toEqual({ second: true });
    expect([await roundsOf('withdrawn'), await roundsOf('peer')]).toEqual([[], ['2']]);
  });

  test('PME 9.3: audience@establishId adds to and deletes from a prepared package', async () => {
    const key = keyPair();
    const first = keySet([
      ['peer', 'g.1'],
      ['peer', 'g.2'],
      ['gone', 'g.1'],
      ['half', 'g.1'],
    ]);
    await owner.prepare({ establishId: 'e', keys: first });
    const inForce = keySet([['peer', 'g.2']]);
    await owner.addKeys(inForce);
    expect(
      await owner.addKeys({
        ...keySet(
          [
            ['peer', 'g.2'],
            ['peer', 'g.3'],
          ],
          '@e',
        ),
        '@publish@@e': { [key.kid]: { public: JSON.stringify(key) } },
      }),
    ).toEqual({
      'peer@e': { g: { 2: 'err_exists', 3: 'ok' } },
      '@publish@@e': { [key.kid]: { public: 'ok' } },
    });
    const paths = ['peer@e/g/1', 'half@e/g', 'gone%40e'];
    expect(await statusesOf(paths.map((it) => owner.manage('DELETE', `keys/${it}`)))).toEqual([
      204, 204, 204,
    ]);
    expect([await roundsOf('peer'), await statusOf(owner.preparePost(key))]).toEqual([['2'], 403]);

    await owner.accept('e');
    expect(await Promise.all(['peer', 'gone', 'half'].map(roundsOf))).toEqual([['2', '3'], [], []]);
    expect(await owner.read('/keys?reader=peer&request=g.2')).toEqual(inForce);
    expect(await statusOf(owner.preparePost(key))).toBe(200);
  });
});

describe('Core 15: contributing', () => {
  test('a token needs a fresh, later request, signed by a listed key', async () => {
    const key = await owner.allowPosts('public');
    const earlier = freshStamp();
    const timestamp = freshStamp();
    expect((await owner.preparePost(key, { timestamp })).body).toEqual({
      token: expect.any(String),
    });
    expect(
      await statusesOf([
        owner.preparePost(key, { timestamp }),
        owner.preparePost(key, { timestamp: earlier }),
        owner.preparePost(key, { timestamp: stamp(Date.now() + 600_000) }),
        owner.preparePost(await owner.allowPosts('public'), {
          timestamp: stamp(Date.now() - 310_000),
        }),
        owner.preparePost(keyPair()),
        owner.preparePost({ ...keyPair(), kid: key.kid }),
        owner.receive('publish', { type: 'prepare_post', timestamp: freshStamp() }),
      ]),
    ).toEqual(times(7, () => 403));
    expect(await rowsHolding(deployment, key.d)).toEqual({});
  });

  test('groupRound is the round that was first stored last', async () => {
    const key = await owner.allowPosts('private');
    const latest = async () => (await owner.preparePost(key, { group: 'g' })).body.groupRound;
    expect(await latest()).toBeUndefined();
    await owner.manage(
      'POST',
      'keys',
      `{"me":{"g":{"z":"${lookAlike('me')}","9":"${lookAlike('me')}"}}}`,
    );
    expect(await latest()).toBe('9');
    await owner.addKeys(keySet([['me', 'g.a']]));
    await owner.addKeys(keySet([['newcomer', 'g.z']]));
    await owner.prepare({ establishId: 'e', keys: keySet([['peer', 'g.waiting']]) });
    expect(await latest()).toBe('a');
  });

  test('a public post is signed by the key that got the token, with the token as aad', async () => {
    const [key, colleague] = [await owner.allowPosts('public'), await owner.allowPosts('public')];
    const token = await owner.tokenFor(key);
    const certificate = (of) => sign({ publicKey: publicPart(of), grant: ['post'] }, owner.key);
    const good = textPost(key, token);
    for (const [post, presented] of [
      [good, undefined],
      [textPost(key, 'forged'), 'forged'],
      [textPost(key, owner.accessToken), owner.accessToken],
      [{ type: 'text', message: 'unsigned' }, token],
      [textPost(key, undefined), token],
      [textPost(key, await owner.tokenFor(key)), token],
      [{ ...good, message: 'altered' }, token],
      [textPost(colleague, token), token],
      [textPost(key, token, { key: certificate({ ...colleague, kid: key.kid }) }), token],
      [{ ...good, private: [{ aad: token }] }, token],
      [{ private: [{ aad: token }] }, token],
    ]) {
      expect({ post, status: await statusOf(owner.contribute(post, presented)) }).toEqual({
        post,
        status: 403,
      });
    }
    expect(await statusOf(owner.contribute({}, token))).toBe(400);
    expect(await posts()).toEqual([]);

    expect(await statusOf(owner.contribute({ ...good, seqts: 'mine' }, token))).toBe(204);
    const next = await owner.tokenFor(key);
    expect(
      await statusOf(owner.contribute(textPost(key, next, { key: certificate(key) }), next)),
    ).toBe(204);
    expect((await posts()).map((post) => [post.seqts, isSignedBy(post, key)])).toEqual(
      times(2, () => [TIME, true]),
    );
  });

  test('a private post has only blocks, each with the token as aad, bare or encoded', async () => {
    const [key, round] = [await owner.allowPosts('private'), secretKey('g.1')];
    const token = await owner.tokenFor(key);
    const bound = await sealAsJson({ message: 'Psst' }, round, token);
    for (const post of [
      { private: [lookAlike('g.1')] },
      { private: [await sealAsJson({}, round, 'another')] },
      { private: [bound, await sealAsJson({}, round)] },
      { private: [bound], message: 'in the open' },
      textPost(key, token),
    ]) {
      expect({ post, status: await statusOf(owner.contribute(post, token)) }).toEqual({
        post,
        status: 403,
      });
    }
    expect(await statusOf(owner.contribute({ private: [bound] }, token))).toBe(204);
    const bare = await owner.tokenFor(key);
    expect(await statusOf(owner.contribute({ private: [{ ...bound, aad: bare }] }, bare))).toBe(
      204,
    );
    expect([await posts(), (await posts('?reader=g.1')).length]).toEqual([[], 2]);
  });

  test('a token dies with its post, its key or its time, and holds for one profile', async () => {
    const key = await owner.allowPosts('public');
    const spend = (token, on = owner) => statusOf(on.contribute(textPost(key, token), token));
    const [used, orphaned] = [await owner.tokenFor(key), await owner.tokenFor(key)];

    const other = await Owner.create(deployment);
    await other.allowPosts('public', key);
    expect([await spend(used, other), await spend(used), await spend(used)]).toEqual([
      403, 204, 403,
    ]);
    await owner.manage('DELETE', `posts/${(await posts())[0].seqts}`);
    expect(await spend(used)).toBe(403);

    expect(await statusOf(owner.manage('DELETE', `keys/@publish@/${key.kid}`))).toBe(204);
    await owner.allowPosts('public', key);
    expect(await spend(orphaned)).toBe(403);

    const expired = await owner.tokenFor(key);
    await deployment.inRedis(async (redis) => {
      for (const name of await redis.keys('doorward:spxp-publish:*')) {
        expect(await redis.ttl(name)).not.toBe(-1);
        await redis.pexpire(name, 0);
      }
    });
    expect([await spend(expired), await posts()]).toEqual([403, []]);
  });
});

test('an address that sends too much gets 429, whatever it claims to be forwarding', async () => {
  const key = await owner.allowPosts('public');
  const discovery = { type: 'connection_discovery', ver: '0.3' };
  const loud = owner.via(deployment.gateway.from('127.0.0.2'));
  const tries = (who) => [
    who.receive('connect', discovery),
    request(who),
    who.accept('e'),
    who.preparePost(key),
  ];
  await deployment.inRedis(async (redis) => {
    const counters = () => redis.keys('doorward:spxp-rate:*');
    for (const name of await counters()) await redis.del(name);
    await Promise.all([loud.receive('connect', discovery), loud.preparePost(key)]);
    for (const name of await counters()) await redis.set(name, 100_000, 'EX', 600);
  });

  const [refused, ...others] = await Promise.all(tries(loud));
  expect(refused.body).toMatchObject({
    status: 429,
    detail: expect.stringContaining('DOORWARD_SPXP_RATE_LIMIT'),
  });
  expect(Number(refused.headers['retry-after'])).toBeGreaterThan(0);
  expect(others.map(({ status }) => status)).toEqual([429, 429, 429]);
  const forwarded = { 'x-forwarded-for': '192.0.2.7' };
  expect(
    await statusOf(send(loud.gateway, 'POST', `/spxp/${owner.name}/connect`, discovery, forwarded)),
  ).toBe(429);
  expect(await statusesOf(tries(owner))).toEqual([200, 200, 204, 404]);
});

describe('with two replicas', () => {
  test('seqts rises, and a reader who polls with after misses nothing', async () => {
    await owner.addKeys(
      keySet([
        ['reader', 'a.1'],
        ['reader', 'b.1'],
      ]),
    );
    const kinds = [
      { message: 'public' },
      { private: [lookAlike('a.1')] },
      { private: [lookAlike('b.1')] },
    ];
    let isWriting = true;
    const writers = Promise.all(
      times(6, async (n) => {
        const own = [];
        while (own.length < 25) own.push(await owner.post(kinds[n % 3]));
        return own;
      }),
    ).finally(() => (isWriting = false));

    const seen = [];
    const poll = async () => {
      const query = `/posts?reader=reader&max=7&after=${seen[0] ?? stamp(0)}`;
      const fresh = [];
      for (
        let page = { more: true };
        page.more;
        fresh.push(...page.data.map(({ seqts }) => seqts))
      ) {
        page = await owner.read(fresh.length > 0 ? `${query}&before=${fresh.at(-1)}` : query);
      }
      seen.unshift(...fresh);
    };
    while (isWriting) await poll();
    await poll();

    const written = await writers;
    for (const own of written) expect(own).toEqual(own.toSorted());
    expect(new Set(seen).size).toBe(150);
    expect(seen).toEqual(written.flat().sort().reverse());
    for (const replica of replicas) {
      expect(await deployment.metric(replica, 'spxp-owner.add-post')).toBeGreaterThan(0);
    }
  });

  test('of racing peers one gets the package', async () => {
    for (const establishId of times(8, String)) {
      await owner.prepare({ establishId, keys: keySet([[`peer${establishId}`, 'g.1']]) });
      expect(await statusesOf(times(6, () => owner.accept(establishId)))).toEqual(
        oneOf(6, 200, 404),
      );
    }
    expect((await owner.messages()).map((it) => it.establishId).sort()).toEqual(times(8, String));
  });

  test('of racing requests one gets a token, and of racing posts one spends it', async () => {
    const key = await owner.allowPosts('public');
    for (let race = 0; race < 8; race++) {
      const timestamp = freshStamp();
      const answers = await Promise.all(times(6, () => owner.preparePost(key, { timestamp })));
      expect(await statusesOf(answers)).toEqual(oneOf(6, 200, 403));
      const { token } = answers.find(({ status }) => status === 200).body;
      expect(
        await statusesOf(times(6, () => owner.contribute(textPost(key, token), token))),
      ).toEqual(oneOf(6, 204, 403));
    }
    expect(await posts()).toHaveLength(8);
  });
});

describe('after a crash', () => {
  /** Runs `steps` while a collection refuses writes, and kills every replica at that point. */
  async function crashBefore(collection, steps) {
    await refusingWrites(deployment, collection, async () => {
      await steps();
      await Promise.all(replicas.map(({ process }) => process.end('SIGKILL')));
    });
    replicas = [await deployment.startReplica(SERVICE)];
  }

  test('a token is spent if, and only if, its post is stored', async () => {
    const key = await owner.allowPosts('public');
    const token = await owner.tokenFor(key);
    const contribute = () => statusOf(owner.contribute(textPost(key, token), token));
    await refusingWrites(deployment, 'spxpItems', async () => expect(await contribute()).toBe(503));
    await crashBefore('spxpListings', async () => {
      expect([await contribute(), (await posts()).length]).toEqual([204, 1]);
    });

    expect(await contribute()).toBe(403);
    await eventually(async () =>
      expect((await rowsHolding(deployment, owner.id)).spxpListings).toBe(1),
    );
    expect(await posts()).toHaveLength(1);
  });

  test('an exchange is finished if, and only if, its package was claimed', async () => {
    const accept = () => statusOf(owner.accept('e'));
    await owner.prepare({ establishId: 'e', keys: keySet([['peer', 'g.1']]) });
    await refusingWrites(deployment, 'spxpPackages', async () => expect(await accept()).toBe(503));
    await crashBefore('spxpKeys', async () => {
      expect([await accept(), await roundsOf('peer')]).toEqual([200, []]);
    });

    expect(await accept()).toBe(404);
    await eventually(async () =>
      expect(await rowsHolding(deployment, owner.id)).not.toHaveProperty('spxpPackages'),
    );
    expect([await roundsOf('peer'), await owner.messages()]).toMatchObject([
      ['1'],
      [{ establishId: 'e' }],
    ]);
  });

  test('an exchange that is repeated does not bring back a key that was deleted', async () => {
    await owner.prepare({ establishId: 'e', keys: keySet([['peer', 'g.1']]) });
    await refusingWrites(deployment, 'spxpItems', async () => {
      expect([await statusOf(owner.accept('e')), await roundsOf('peer')]).toEqual([200, ['1']]);
      // SQLite fails all that shares a commit with a refused write, as the sweep's are now.
      await eventually(async () =>
        expect(await statusOf(owner.manage('DELETE', 'keys/peer'))).toBe(204),
      );
    });
    await eventually(async () => expect(await owner.messages()).toHaveLength(1));
    expect(await roundsOf('peer')).toEqual([]);
  });

  test('of a gateway, its upload is removed, and what it had stored is served by another', async () => {
    const [gateway, { process }] = await deployment.startGateway();
    const bytes = randomBytes(600_000);
    const { mediaId } = (await owner.via(gateway).upload(bytes)).body;
    const chunks = async () => (await rowsHolding(deployment, owner.id)).spxpChunks;

    const body = new PassThrough();
    body.write(formOf(bytes).subarray(0, 300_000));
    const headers = { ...FORM_TYPE, authorization: `Bearer ${owner.accessToken}` };
    const broken = gateway.send('POST', `${PME}/media`, { headers, body }).catch(() => undefined);
    await eventually(async () => expect(await chunks()).toBe(4));
    await process.end('SIGKILL');
    await broken;

    const media = await MediaRepository.open(await deployment.store.connect());
    const [upload] = (await media.abandonedBy(Date.now() + 3_600_000).next()).value;
    expect(await statusOf(deployment.gateway.send('GET', `/spxp/media/${upload.id}`))).toBe(404);
    await media.update(
      upload,
      (it) => ({ ...it, upload: { ...it.upload, expiresAt: 1 } }),
      Infinity,
    );
    await eventually(async () => expect(await rowsHolding(deployment, upload.id)).toEqual({}));
    expect(
      (await deployment.gateway.send('GET', `/spxp/media/${mediaId}`)).bytes.equals(bytes),
    ).toBe(true);
  });

  test('of Redis, the answer is 503, and then a device needs only a new access token', async () => {
    await owner.post({ message: 'kept' });
    const registration = owner.registration({ device_id: 'other' });
    await owner.auth('device', registration);
    const info = () => statusOf(owner.manage('GET', 'service/info'));
    await deployment.redis.down(async () => {
      expect([await info(), await statusOf(request()), (await posts()).length]).toEqual([
        503, 503, 1,
      ]);
    });
    await eventually(async () => expect(await info()).toBe(401));
    expect(await statusOf(owner.auth('device', registration))).toBe(403);
    expect(await statusOf(owner.auth('access_token', owner.accessRequest()))).toBe(200);
  });
});
