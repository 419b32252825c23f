import { Deployment, eventually } from '@doorward/testing';

let admin, kaa;
beforeAll(async () => ({ admin, kaa } = await Deployment.start()));

const statusOf = async ({ id }) => (await admin.get(`endpoint-tokens/${id}`)).body.status;
const transition = (token, targetStatus) => kaa.status('transition', { ...token, targetStatus });

describe('validation', () => {
  test('a token resolves to its endpoint, and first use makes it active', async () => {
    const token = await admin.newToken({ endpointId: 'kitchen' });
    expect(token.status).toBe('inactive');
    const before = Date.now();

    const answer = await kaa.ask('token', { ...token, correlationId: 'c-1' });

    expect(answer).toEqual({
      correlationId: 'c-1',
      timestamp: expect.any(Number),
      timeout: 0,
      tokenId: token.id,
      endpointId: 'kitchen',
      statusCode: 200,
      reasonPhrase: 'OK',
    });
    expect(answer.timestamp).toBeGreaterThanOrEqual(before);
    expect(await statusOf(token)).toBe('active');
    expect(await kaa.eventsAbout(token.id)).toEqual([]);
  });

  test('a token counts only in its own application, and only as written', async () => {
    const ours = await admin.newToken({ appName: 'ab', token: 'cd-Secret' });
    const theirs = await admin.newToken({ appName: 'other', token: 'cd-Secret' });

    expect(await kaa.ask('token', ours)).toMatchObject({ tokenId: ours.id });
    expect(await kaa.ask('token', theirs)).toMatchObject({ tokenId: theirs.id });
    for (const [appName, token] of [
      ['third', 'cd-Secret'],
      ['abc', 'd-Secret'],
      ['ab', 'cd-secret'],
      ['ab', 'cd-Secret '],
      ['', ''],
    ]) {
      expect(await kaa.ask('token', { appName, token })).toMatchObject({
        statusCode: 401,
        tokenId: null,
        endpointId: null,
      });
    }
  });

  test('a token that was unknown a moment ago works as soon as it is created', async () => {
    const token = { appName: 'app', token: 'not-yet' };
    expect(await kaa.status('token', token)).toBe(401);
    await admin.newToken(token);
    expect(await kaa.status('token', token)).toBe(200);
  });

  test('many first uses at once are all accepted', async () => {
    const token = await admin.newToken();
    const statuses = await Promise.all(
      Array.from({ length: 100 }, () => kaa.status('token', token)),
    );
    expect(new Set(statuses)).toEqual(new Set([200]));
  });
});

describe('status transition', () => {
  const tokenIn = async (status) => {
    const token = await admin.newToken();
    expect(await transition(token, status)).toBe(200);
    return token;
  };

  test.each([
    ['inactive', { inactive: 200, active: 200, suspended: 200, revoked: 200 }],
    ['active', { inactive: 409, active: 200, suspended: 200, revoked: 200 }],
    ['suspended', { inactive: 409, active: 200, suspended: 200, revoked: 200 }],
    ['revoked', { inactive: 409, active: 409, suspended: 409, revoked: 200 }],
  ])('from %s: %j', async (from, outcomes) => {
    for (const [to, code] of Object.entries(outcomes)) {
      const token = await tokenIn(from);
      const earlier = (await kaa.eventsAbout(token.id)).length;

      expect([to, await transition(token, to)]).toEqual([to, code]);

      const reached = code === 200 ? to : from;
      const isRefused = ['suspended', 'revoked'].includes(reached);
      expect(await statusOf(token)).toBe(reached);
      expect(await kaa.eventsAbout(token.id)).toHaveLength(
        earlier + (isRefused && reached !== from ? 1 : 0),
      );
      expect(await kaa.status('token', token)).toBe(isRefused ? 403 : 200);
    }
  });

  test('a status is read in any letter case', async () => {
    expect(await statusOf(await tokenIn('SusPENDED'))).toBe('suspended');
  });

  test('an unknown status is 400, and an unknown token 404', async () => {
    const token = await admin.newToken();
    expect(await kaa.ask('transition', { ...token, targetStatus: 'paused' })).toMatchObject({
      statusCode: 400,
      reasonPhrase: expect.stringContaining('suspended'),
    });
    expect(await transition({ ...token, token: 'unknown' }, 'revoked')).toBe(404);
    expect(await statusOf(token)).toBe('inactive');
  });

  test('a revocation wins against first uses and resumptions that race with it', async () => {
    for (let round = 0; round < 20; round++) {
      const token = await admin.newToken();
      const [, , revoked] = await Promise.all([
        kaa.status('token', token),
        transition(token, 'active'),
        transition(token, 'revoked'),
        kaa.status('token', token),
      ]);
      expect([revoked, await statusOf(token), await kaa.status('token', token)]).toEqual([
        200,
        'revoked',
        403,
      ]);
    }
  });
});

describe('the revoked event', () => {
  test('names application, endpoint and token, under the correlation ID of its cause', async () => {
    const token = await admin.newToken({ appName: 'lamps', endpointId: 'hall' });
    await kaa.ask('transition', { ...token, targetStatus: 'revoked', correlationId: 'why' });

    expect(await kaa.eventsAbout(token.id)).toEqual([
      {
        type: 'endpoint.token.revoked',
        correlationId: 'why',
        timestamp: expect.any(Number),
        timeout: 0,
        appName: 'lamps',
        endpointId: 'hall',
        tokenIds: [token.id],
        originatorReplicaId: expect.stringMatching(/^ecap-provider-\w+$/),
      },
    ]);
    expect(await kaa.ask('token', token)).toMatchObject({
      statusCode: 403,
      tokenId: null,
      endpointId: null,
    });
  });

  test('follows a deletion, after which the token is unknown and may be issued again', async () => {
    const token = await admin.newToken();
    await kaa.ask('token', token);

    expect((await admin.delete(`endpoint-tokens/${token.id}`)).status).toBe(204);

    expect(await kaa.eventsAbout(token.id)).toHaveLength(1);
    expect(await kaa.status('token', token)).toBe(401);
    const again = await admin.newToken({ token: token.token });
    expect(await kaa.ask('token', token)).toMatchObject({
      tokenId: again.id,
      endpointId: again.endpointId,
    });
  });

  test("lists all of an endpoint's tokens when they are deleted together", async () => {
    const endpoint = { appName: 'fleet', endpointId: 'van' };
    const tokens = await Promise.all(Array.from({ length: 130 }, () => admin.newToken(endpoint)));
    const neighbour = await admin.newToken({ ...endpoint, endpointId: 'van2' });

    expect((await admin.delete('endpoint-tokens?appName=fleet&endpointId=van')).status).toBe(204);

    await kaa.nats.flush();
    const events = kaa.events.filter(({ appName }) => appName === 'fleet');
    expect(events.flatMap(({ tokenIds }) => tokenIds).sort()).toEqual(
      tokens.map(({ id }) => id).sort(),
    );
    expect(events).toHaveLength(2);
    for (const token of tokens) expect(await kaa.status('token', token)).toBe(401);
    expect(await kaa.status('token', neighbour)).toBe(200);
  });

  test('follows expiry, though nobody asks', async () => {
    const token = await admin.newToken({ expiresAt: new Date(Date.now() + 2000).toISOString() });
    const lasting = await admin.newToken({ expiresAt: '2999-01-01T00:00:00+02:00' });

    const event = await kaa.eventAbout(token.id);

    expect(event.timestamp).toBeGreaterThanOrEqual(Date.parse(token.expiresAt));
    expect(await kaa.ask('token', token)).toMatchObject({
      statusCode: 403,
      reasonPhrase: 'The token is expired.',
    });
    expect(await transition(token, 'active')).toBe(409);
    expect(await kaa.status('token', lasting)).toBe(200);
  });

  test('a cached token is not accepted past its expiry', async () => {
    const expiresAt = Date.now() + 2000;
    const token = await admin.newToken({ expiresAt: new Date(expiresAt).toISOString() });
    const acceptedAt = [];
    await eventually(async () => {
      const askedAt = Date.now();
      const status = await kaa.status('token', token);
      if (status === 200) acceptedAt.push(askedAt);
      expect(status).toBe(403);
    });
    expect(Math.max(...acceptedAt)).toBeLessThan(expiresAt);
  });
});
