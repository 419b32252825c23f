import fc from 'fast-check';
import { Deployment, times } from '@doorward/testing';
import { keyPair, lookAlike, publicPart, stamp } from './cryptography.js';
import { Owner, keySet } from './owner.js';

let deployment, owner;
beforeAll(async () => {
  deployment = await Deployment.with(['spxp-profile-service']);
});
beforeEach(async () => {
  owner = await Owner.create(deployment);
});

/** A key set's leaves, as `audience/group/round`. */
const pathsIn = (set) =>
  Object.entries(set)
    .flatMap(([audience, groups]) =>
      Object.entries(groups).flatMap(([group, rounds]) =>
        Object.keys(rounds).map((round) => `${audience}/${group}/${round}`),
      ),
    )
    .sort();
const keysFor = async (query) => pathsIn(await owner.read(`/keys?${query}`));
const remove = async (path) => (await owner.manage('DELETE', `keys/${path}`)).status;

// Bob was a close friend in round 1 only. Close friends are friends.
const GRAPH = [
  ['alice', 'close.1'],
  ['bob', 'close.1'],
  ['alice', 'close.2'],
  ['close.1', 'friends.z'],
  ['close.2', 'friends.a'],
  ['carol', 'family.1'],
];

describe('PME 8: managing keys', () => {
  test('each key has an outcome of its own, in the shape of the request', async () => {
    const [first, pair] = [lookAlike('reader'), keyPair()];
    await owner.addKeys({ reader: { group: { old: first } } });
    const invalid = expect.stringMatching(/^err_invalid_jwk: ./);
    const error = expect.stringMatching(/^error: ./);
    const cases = [
      ['reader', 'group', 'new', lookAlike('reader'), 'ok'],
      ['reader', 'group', 'old', lookAlike('reader'), 'err_exists'],
      ['reader', 'group', 'plain', '{"kty":"oct","k":"AAAA"}', invalid],
      ['reader', 'group', 'object', { kty: 'oct' }, invalid],
      ['reader', 'group', 'stranger', lookAlike('other'), invalid],
      ['reader', 'group', 'wrapped', lookAlike('reader', { alg: 'A256KW' }), invalid],
      ['reader', 'group', 'a.b', lookAlike('reader'), error],
      ['reader', 'a b', '1', lookAlike('reader'), error],
      ['ABCD.1234', 'g', '1', lookAlike('ABCD.1234'), 'ok'],
      ['group', 'outer', 'key0', lookAlike('group.new'), 'ok'],
      ['reader@unprepared', 'g', '1', lookAlike('reader'), error],
      ['@publish@', pair.kid, 'public', JSON.stringify(pair), 'ok'],
      ['@publish@', pair.kid, 'other', JSON.stringify(pair), error],
      ['@publish@', 'misnamed', 'public', JSON.stringify(pair), invalid],
      ['@publish@', 'broken', 'private', '{', invalid],
    ];
    const [set, outcomes] = [{ idle: {} }, { idle: {} }];
    for (const [audience, group, round, value, outcome] of cases) {
      ((set[audience] ??= {})[group] ??= {})[round] = value;
      ((outcomes[audience] ??= {})[group] ??= {})[round] = outcome;
    }
    expect(await owner.addKeys(set)).toEqual(outcomes);
    expect(await owner.read('/keys?reader=reader&request=group.old')).toEqual({
      reader: { group: { old: first } },
    });
    expect(await keysFor('reader=ABCD.1234')).toEqual(['ABCD.1234/g/1']);
    expect(await owner.read('/keys?reader=@publish@')).toEqual({});
  });

  test('IDs that mean something to JavaScript are plain text', async () => {
    const set = `{"__proto__":{"constructor":{"__proto__":"${lookAlike('__proto__')}"}}}`;
    const answer = await owner.manage('POST', 'keys', set);
    expect(answer.bytes.toString()).toBe('{"__proto__":{"constructor":{"__proto__":"ok"}}}');
    expect((await owner.visit('/keys?reader=__proto__')).bytes.toString()).toBe(set);
  });

  test('a set that lacks its three levels is refused whole', async () => {
    const set = { ...keySet([['alice', 'g.1']]), bob: { g: 'key' } };
    expect((await owner.manage('POST', 'keys', set)).body).toMatchObject({
      status: 400,
      detail: 'bob.g must be a JSON object.',
    });
    expect(await keysFor('reader=alice')).toEqual([]);
  });

  test('a round, a group or an audience is deleted, and nothing cascades', async () => {
    const own = ['g.1', 'g.2', 'gg.1', 'h.1'].map((target) => ['a', target]);
    await owner.addKeys(keySet([...own, ['ab', 'g.1'], ['g.1', 'top.1']]));
    const left = () => keysFor('reader=a&request=g.1,g.2,gg.1,h.1');

    expect([await remove('a/g/2'), await left()]).toEqual([204, ['a/g/1', 'a/gg/1', 'a/h/1']]);
    expect([await remove('a/g'), await left()]).toEqual([204, ['a/gg/1', 'a/h/1']]);
    expect([await remove('a'), await left()]).toEqual([204, []]);
    expect(await Promise.all(['a', 'a/g', 'a/g/1', 'ab@none'].map(remove))).toEqual(
      times(4, () => 404),
    );
    expect(await keysFor('reader=ab')).toEqual(['ab/g/1', 'g/top/1']);
  });

  test('a set larger than an ordinary body is stored, at worst in several goes', async () => {
    const set = keySet(
      times(2000, (n) => [`member-with-a-long-name-${n % 50}`, `g.r${Math.floor(n / 50)}`]),
    );
    expect(JSON.stringify(set).length).toBeGreaterThan(262_144);
    let outcomes;
    do outcomes = JSON.stringify(await owner.addKeys(set));
    while (outcomes.includes('err_retry'));
    expect(outcomes.match(/"(ok|err_exists)"/g)).toHaveLength(2000);
  });
});

describe('Core 12.2: the keys endpoint', () => {
  beforeEach(() => owner.addKeys(keySet(GRAPH)));

  test('a requested key comes with its chain, if the reader can reach it', async () => {
    expect(await keysFor('reader=bob&request=friends.z')).toEqual([
      'bob/close/1',
      'close/friends/z',
    ]);
    expect(await keysFor('reader=bob&request=friends.a,close.2,family.1,none')).toEqual([]);
    expect(await keysFor('reader=bob,carol&request=close.1,family.1')).toEqual([
      'bob/close/1',
      'carol/family/1',
    ]);
  });

  test('without a request come the latest rounds, and those that root and friends need', async () => {
    const latest = ['alice/close/2', 'close/friends/a'];
    expect(await keysFor('reader=alice')).toEqual(latest);
    expect(await keysFor('reader=bob')).toEqual(['bob/close/1', 'close/friends/z']);

    await owner.manage('PUT', 'profile/root', {
      private: [lookAlike('close.1'), lookAlike('family.1')],
    });
    expect(await keysFor('reader=alice')).toEqual(['alice/close/1', ...latest]);
    await owner.manage('PUT', 'profile/friends', { private: [lookAlike('friends.z')] });
    expect(await keysFor('reader=alice')).toEqual(['alice/close/1', ...latest, 'close/friends/z']);
  });

  test('a cycle is harmless, an unknown reader gets nothing, and a missing one 400', async () => {
    await owner.addKeys(keySet([['friends.z', 'close.1']]));
    expect(await keysFor('reader=bob')).toEqual(['bob/close/1', 'close/friends/z']);
    for (const reader of ['mallory', 'close', '%00', '.*']) {
      expect((await owner.visit(`/keys?reader=${reader}`)).bytes.toString()).toBe('{}');
    }
    expect((await owner.visit('/keys')).body).toMatchObject({
      status: 400,
      detail: 'reader is missing.',
    });
  });
});

describe('Core 13: private blocks', () => {
  const header = (kid) => lookAlike(kid).split('.')[0];
  const BLOCKS = [
    lookAlike('friends.a'),
    { protected: header('close.1'), ciphertext: 'x' },
    { unprotected: { kid: 'family.1' } },
    { header: { kid: 'bob' } },
    {
      recipients: [
        { header: { kid: 'nobody' } },
        null,
        { header: { alg: 'A256GCMKW', kid: 'friends.z' } },
      ],
    },
    'no JWE at all',
    null,
  ];

  test.each([
    ['PUT', 'profile/root', ''],
    ['PUT', 'profile/friends', '/friends'],
    ['POST', 'posts', '/posts'],
  ])('of %s %s, a reader gets those that they can open, in order', async (method, path, tail) => {
    await owner.addKeys(keySet(GRAPH));
    await owner.manage(method, path, { name: 'public', private: BLOCKS });
    const seen = async (query) => {
      const answer = await owner.read(tail + query);
      const { name, private: blocks } = answer.data?.[0] ?? answer;
      expect(name).toBe('public');
      return blocks;
    };
    const only = (...indexes) => indexes.map((i) => BLOCKS[i]);

    expect(await seen('?reader=alice')).toEqual(only(0, 1, 4));
    expect(await seen('?reader=bob')).toEqual(only(1, 3, 4));
    expect(await seen('?reader=carol,bob')).toEqual(only(1, 2, 3, 4));
    expect(await seen('?reader=carol&reader=bob')).toEqual(only(1, 2, 3, 4));
    for (const query of ['', '?reader=', '?reader=mallory'])
      expect(await seen(query)).toBeUndefined();
    await remove('alice');
    expect(await seen('?reader=alice')).toBeUndefined();
  });

  test('too many key IDs get 413', async () => {
    const kids = times(257, (n) => `k${n}`);
    const refusal = { status: 413, detail: expect.stringContaining('DOORWARD_SPXP_MAX_KEY_IDS') };
    expect((await owner.visit(`/posts?reader=${kids}`)).body).toMatchObject(refusal);
    const post = { private: kids.map((kid) => lookAlike(kid)) };
    expect((await owner.manage('POST', 'posts', post)).body).toMatchObject(refusal);
  });
});

describe('Core 10.4: paging', () => {
  test('max is 50 unless given, and kept within 1 to 100', async () => {
    await Promise.all(times(101, (n) => owner.post({ n })));
    const count = async (query) => (await owner.read(`/posts${query}`)).data.length;
    expect(await Promise.all(['', '?max=0', '?max=-5', '?max=100000'].map(count))).toEqual([
      50, 1, 1, 100,
    ]);
  });

  test.each([
    ['max=ten', 'max must'],
    ['before=2020-01-01', 'before must be a time'],
    ['after=2020-01-01T00:00:00.000Z', 'after must be a time'],
    ['after=2020-02-30T00:00:00.000', 'after must be a time'],
    ['before=2020-01-01T00:00:00.000&after=2020-01-01T00:00:00.001', 'earlier than after'],
  ])('%s gets 400', async (query, cause) => {
    const detail = expect.stringContaining(cause);
    expect((await owner.visit(`/posts?${query}`)).body).toMatchObject({ status: 400, detail });
  });

  test('any page is what a naive model gives', async () => {
    const READERS = ['r0', 'r1', 'r2'];
    const ROUNDS = ['a.1', 'a.2', 'a.3', 'b.1', 'b.2', 'c.1'];
    const kid = fc.constantFrom(...READERS, ...ROUNDS);
    const world = fc.record({
      edges: fc.uniqueArray(fc.tuple(kid, fc.constantFrom(...ROUNDS)), {
        selector: ([from, to]) => `${from.split('.')[0]}/${to}`,
        minLength: 6,
        maxLength: 10,
      }),
      posts: fc.array(
        fc.record({ kids: fc.array(kid, { maxLength: 3 }), die: fc.integer({ min: 0, max: 5 }) }),
        {
          minLength: 40,
          maxLength: 40,
        },
      ),
    });
    const bound = fc.option(fc.tuple(fc.nat(39), fc.constantFrom(0, 0, 1, -1, -(2 ** 41))), {
      freq: 2,
    });
    const query = fc.record({
      readers: fc.subarray(READERS),
      max: fc.integer({ min: 1, max: 9 }),
      ends: fc.tuple(bound, bound),
    });

    for (const { edges, posts } of fc.sample(world, 3)) {
      const profile = await Owner.create(deployment);
      await profile.addKeys(keySet(edges));
      const written = await Promise.all(
        posts.map(async ({ kids, die }) => {
          const members = die === 1 ? { message: 'public' } : {};
          const blocks = kids.map((it) => ({ header: { kid: it } }));
          const seqts = await profile.post({ ...members, private: blocks });
          if (die === 2) await profile.manage('DELETE', `posts/${seqts}`);
          return { seqts, members, blocks, isDeleted: die === 2 };
        }),
      );
      written.sort((a, b) => b.seqts.localeCompare(a.seqts));

      const matchesModel = async ({ readers, max, ends }) => {
        let [after, before] = ends.map(
          (end) => end && stamp(Date.parse(`${written[end[0]].seqts}Z`) + end[1]),
        );
        if (after && before && before < after) [after, before] = [before, after];
        const known = new Set(readers);
        times(edges.length, () => edges.forEach(([from, to]) => known.has(from) && known.add(to)));
        const visible = written
          .filter(
            (it) => !it.isDeleted && (!after || it.seqts > after) && (!before || it.seqts < before),
          )
          .map(({ seqts, members, blocks }) => {
            const open = blocks.filter(({ header }) => known.has(header.kid));
            return { seqts, ...members, ...(open.length > 0 && { private: open }) };
          })
          .filter((post) => Object.keys(post).length > 1);

        const search = new URLSearchParams({
          reader: readers,
          max,
          ...(after && { after }),
          ...(before && { before }),
        });
        expect(await profile.read(`/posts?${search}`)).toEqual({
          data: visible.slice(0, max),
          more: visible.length > max,
        });
      };
      await fc.assert(fc.asyncProperty(query, matchesModel), { numRuns: 80 });
    }
  });

  test('a member who was removed finds the earlier posts behind many later ones', async () => {
    await owner.addKeys(
      keySet([
        ['bob', 'g.1'],
        ['bob', 'g.2'],
        ['alice', 'g.3'],
      ]),
    );
    const post = (kid) => owner.post({ private: [lookAlike(kid)] });
    const earlier = [await post('g.1'), await post('g.2'), await post('g.1')];
    await Promise.all(times(10, () => post('g.3')));
    expect(await owner.read('/posts?reader=bob&max=2')).toMatchObject({
      data: [{ seqts: earlier[2] }, { seqts: earlier[1] }],
      more: true,
    });
  });
});

test('a read has an ETag, which changes only with what that reader sees', async () => {
  const publicKey = publicPart(owner.key);
  const change = async (round) => {
    const blocks = { private: [lookAlike(`g.${round}`)] };
    await owner.addKeys(keySet([['alice', `g.${round}`]]));
    await owner.manage('PUT', 'profile/root', { publicKey, ...blocks });
    await owner.manage('PUT', 'profile/friends', { data: [], ...blocks });
    await owner.post(blocks);
  };
  await change(1);
  const tails = ['', '/friends', '/posts', '/keys'].flatMap((it) => [
    `${it}?reader=alice`,
    `${it}?reader=bob`,
  ]);
  const answers = await Promise.all(tails.map((tail) => owner.visit(tail)));
  for (const { headers } of answers) {
    expect(headers).toMatchObject({
      'content-type': 'application/json',
      'cache-control': 'no-cache',
      'access-control-allow-origin': '*',
      'access-control-expose-headers': expect.stringContaining('ETag'),
    });
  }
  const again = async (tail, i) => {
    const { status, bytes } = await owner.visit(tail, {
      'if-none-match': `"x", W/${answers[i].headers.etag}`,
    });
    return status === 304 ? bytes.length : status;
  };
  expect(await Promise.all(tails.map(again))).toEqual(times(8, () => 0));
  await change(2);
  expect(await Promise.all(tails.map(again))).toEqual([200, 0, 200, 0, 200, 0, 200, 0]);
});

test('with the filter switched off, everyone gets every block', async () => {
  const blocks = [lookAlike('a.1'), lookAlike('b.1')];
  await owner.manage('PUT', 'profile/root', { private: blocks });
  const [first, second] = [
    await owner.post({ private: blocks }),
    await owner.post({ private: ['odd'] }),
  ];

  await deployment.services['spxp-profile-service'].process.end('SIGTERM');
  await deployment.startReplica('spxp-profile-service', { DOORWARD_SPXP_READER_FILTER: 'off' });
  expect(await owner.read()).toEqual({ private: blocks });
  expect((await owner.read('/posts')).data).toEqual([
    { seqts: second, private: ['odd'] },
    { seqts: first, private: blocks },
  ]);
});
