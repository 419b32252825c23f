import { randomBytes } from 'node:crypto';
import { PassThrough } from 'node:stream';
import { eventually, times } from '@doorward/testing';
import { MediaRepository } from '../../../apps/spxp-profile-service/src/media/media.repository.js';
import {
  SERVICE,
  deployment,
  oneOf,
  owner,
  posts,
  replicas,
  roundsOf,
  statusOf,
  statusesOf,
  textPost,
} from '../bed.js';
import { lookAlike, stamp } from '../cryptography.js';
import { FORM_TYPE, PME, formOf, freshStamp, keySet } from '../owner.js';
import { refusingWrites, rowsHolding } from '../stored.js';
import { request } from './inbox.js';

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
      await Promise.all(replicas.splice(0).map(({ process }) => process.end('SIGKILL')));
    });
    replicas.push(await deployment.startReplica(SERVICE));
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

  test("removing a peer's keys also removes those of an exchange that was left unfinished", async () => {
    await owner.prepare({ establishId: 'e', keys: keySet([['peer', 'g.1']]) });
    await refusingWrites(deployment, 'spxpKeys', async () =>
      expect(await statusOf(owner.accept('e'))).toBe(200),
    );

    expect(await statusOf(owner.manage('DELETE', 'keys/peer'))).toBe(204);
    await eventually(async () => expect(await owner.messages()).toHaveLength(1));
    expect(await roundsOf('peer')).toEqual([]);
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
