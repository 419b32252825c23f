import { times } from '@doorward/testing';
import { owner } from '../bed.js';
import { keyPair, lookAlike } from '../cryptography.js';
import { keySet } from '../owner.js';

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
