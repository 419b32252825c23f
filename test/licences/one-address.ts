import { refused } from './shop.js';

export function oneAddress(shop, replicas) {
  let deployment, proxied, a, b;
  beforeAll(async () => {
    ({ deployment } = shop);
    [proxied] = await deployment.startGateway({ DOORWARD_TRUSTED_PROXIES: '127.0.0.1' });
    a = { via: deployment.gateway.from('127.0.0.2') };
    b = { via: proxied.from('127.0.0.3') };
  });

  const forwarded = (chain, via = proxied) => ({ via, headers: { 'x-forwarded-for': chain } });
  const statusOf = async (token, from) => (await shop.beat(token, from)).status;

  test('a session counts only at its address, and trying it elsewhere does not end it', async () => {
    const token = await shop.sessionToken((await shop.running()).access, a);
    expect(await shop.beat(token, b)).toMatchObject(refused(401, 'granted to another address'));
    expect(await statusOf(token, a)).toBe(204);
  });

  test("a new address ends all of the old one's sessions, in every scope and for good", async () => {
    const [client, bystander] = [await shop.running(), await shop.running()];
    const scope = await shop.newScope();
    await shop.sell(client, { scope });
    const old = [
      await shop.sessionToken(client.access, a),
      await shop.sessionToken(client.access, { ...a, scope }),
    ];
    expect((await shop.openSession(client.access, { ...b, scope: 'none' })).status).toBe(400);
    for (const token of old) expect(await statusOf(token, a)).toBe(204);

    const moved = await shop.sessionToken(await shop.accessToken(client), b);
    expect(await statusOf(moved, b)).toBe(204);
    await shop.sessionToken(client.access, a);
    for (const token of old) {
      expect(await shop.beat(token, a)).toMatchObject(refused(401, 'in use at another address'));
    }
    expect(await statusOf(bystander.session)).toBe(204);
  });

  test('after each of 200 races on two replicas, exactly one address holds a session', async () => {
    const { access } = await shop.running();
    for (let race = 0; race < 200; race++) {
      const tokens = await Promise.all([a, b].map((from) => shop.sessionToken(access, from)));
      const statuses = await Promise.all([a, b].map((from, n) => statusOf(tokens[n], from)));
      expect([race, ...statuses.sort()]).toEqual([race, 204, 401]);
    }
    for (const replica of replicas) {
      expect(await deployment.metric(replica, 'client-access.open-session')).toBeGreaterThan(50);
    }
  }, 180_000);

  test('a forged X-Forwarded-For gets nobody round it', async () => {
    const { access } = await shop.running();
    for (const forger of [
      forwarded('127.0.0.2', b.via),
      forwarded('127.0.0.2', deployment.gateway),
      forwarded('127.0.0.2, 192.0.2.9'),
    ]) {
      const token = await shop.sessionToken(access, a);
      expect(await statusOf(token, forger)).toBe(401);
      await shop.sessionToken(access, forger);
      expect(await statusOf(token, a)).toBe(401);
    }
  });

  test("behind a trusted proxy, the client's address counts, however it is spelled", async () => {
    const { access } = await shop.running();
    for (const [one, same] of [
      ['192.0.2.1', '::ffff:192.0.2.1'],
      ['2001:db8::1', '2001:DB8:0:0::1'],
    ]) {
      const token = await shop.sessionToken(access, forwarded(one));
      await shop.sessionToken(access, forwarded(same));
      expect(await statusOf(token, forwarded(same))).toBe(204);
      expect(await statusOf(token, forwarded('192.0.2.2'))).toBe(401);
    }
  });

  test("a client's tokens are bounded: the longest unused go, and the newest stay", async () => {
    const client = await shop.running();
    let token;
    for (let n = 0; n < 100; n++) {
      token = await shop.sessionToken(client.access);
      if (n % 5 === 0) expect(await statusOf(client.session)).toBe(204);
    }
    expect((await shop.tokensInRedis(client, 'session')).length).toBeLessThan(60);
    expect(await statusOf(token)).toBe(204);
  });
}
