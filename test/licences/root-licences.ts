import { UNKNOWN_ID, nowInSeconds, ofBits, refused } from './shop.js';

export function rootLicences(shop) {
  const shown = async (id) => (await shop.root('GET', `licence/${id}`)).body;

  test('a licence is active from its creation', async () => {
    const client = await shop.newClient();
    const before = nowInSeconds();
    const terms = { client_id: client.id, scope: 'mir4_boss', duration: 30 };
    const { status, body } = await shop.root('POST', 'licence', terms);
    expect([status, body]).toEqual([201, { id: ofBits(128) }]);

    const licence = await shown(body.id);
    const { created_at } = licence;
    const dates = { created_at, activated_at: created_at, accessed_at: null };
    expect(licence).toEqual({ ...terms, end_user_username: client.username, ...dates });
    expect(created_at).toBeGreaterThanOrEqual(before);
  });

  test("a client's ID gives all their licences", async () => {
    const client = await shop.newClient();
    expect(await shop.root('GET', `licence/${client.id}`)).toMatchObject({ status: 200, body: [] });
    const sold = [];
    for (let duration = 1; duration <= 10; duration++) {
      sold.unshift({ id: await shop.sell(client, { duration }), scope: 'mir4_boss', duration });
    }
    expect(await shown(client.id)).toEqual(sold);
  });

  test('a PATCH changes what it names', async () => {
    const id = await shop.sell(await shop.newClient(), { activated_at: 1708957712 });
    const scope = await shop.newScope();
    const before = await shown(id);
    expect((await shop.root('PATCH', `licence/${id}`, { scope })).status).toBe(204);
    expect(await shown(id)).toEqual({ ...before, scope, activated_at: 1708957712 });
    await shop.root('PATCH', `licence/${id}`, { duration: 7, activated_at: null });
    expect(await shown(id)).toEqual({ ...before, scope, duration: 7, activated_at: null });
  });

  test('bad terms are refused by the name of their field, and change nothing', async () => {
    const client = await shop.newClient();
    const id = await shop.sell(client);
    const before = await shown(id);
    const good = { scope: 'mir4_boss', duration: 5 };
    for (const [fields, message] of [
      [{ scope: 'unheard-of' }, 'scope does not exist'],
      [{ scope: null }, 'scope must be of type string'],
      ...[0, -1, 1.5, 365_001, 1e300].map((duration) => [{ duration }, 'duration must be a whole']),
      [{ duration: '30' }, 'duration must be of type number'],
      ...['soon', 1.5, -1, Date.now(), {}].map((at) => [{ activated_at: at }, 'activated_at must']),
      [{ activate_at: null }, 'no field "activate_at"'],
    ]) {
      for (const answer of [
        await shop.root('POST', 'licence', { client_id: client.id, ...good, ...fields }),
        await shop.root('PATCH', `licence/${id}`, { ...good, ...fields }),
      ]) {
        expect([answer.status, answer.body]).toEqual([
          400,
          { message: expect.stringContaining(message) },
        ]);
      }
    }
    for (const client_id of [UNKNOWN_ID, id, 'foo', undefined]) {
      expect(await shop.root('POST', 'licence', { client_id, ...good })).toMatchObject(
        refused(400, 'client_id'),
      );
    }
    expect(await shown(id)).toEqual(before);
    expect(await shown(client.id)).toHaveLength(1);
  });
}
