import fc from 'fast-check';
import { times } from '@doorward/testing';
import { deployment, owner } from '../bed.js';
import { lookAlike, publicPart, stamp } from '../cryptography.js';
import { Owner, keySet } from '../owner.js';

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
