import { times } from '@doorward/testing';
import { deployment, owner, posts, statusOf, statusesOf, textPost } from '../bed.js';
import {
  isSignedBy,
  keyPair,
  lookAlike,
  publicPart,
  sealAsJson,
  secretKey,
  sign,
  stamp,
} from '../cryptography.js';
import { Owner, freshStamp, keySet, send } from '../owner.js';
import { rowsHolding } from '../stored.js';
import { TIME, request } from './inbox.js';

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
