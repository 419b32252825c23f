import avro from 'avsc';
import * as contracts from '@doorward/contracts';
import { Deployment, eventually } from '@doorward/testing';

let deployment, admin, gateway, kaa;
beforeAll(async () => {
  ({ admin, gateway, kaa } = deployment = await Deployment.start());
});

test('every route is closed, but for the four that are marked open', async () => {
  const { paths } = (await gateway.send('GET', '/openapi.json')).body;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { security }]) => ({
      method: method.toUpperCase(),
      path,
      security,
    })),
  );
  const open = routes.filter(({ security }) => security?.length === 0);
  const closed = routes.filter((route) => !open.includes(route));

  expect(open.map(({ path }) => path).sort()).toEqual([
    '/healthz',
    '/openapi.json',
    '/readyz',
    '/root/token',
  ]);
  expect(closed.length).toBeGreaterThanOrEqual(16);
  for (const { method, path } of closed) {
    for (const headers of [{}, { authorization: 'Bearer forged' }, { authorization: 'Bearer' }]) {
      expect({
        method,
        path,
        ...(await gateway.send(method, path.replace('{id}', 'x'), { headers })),
      }).toMatchObject({
        status: 401,
        headers: { 'www-authenticate': 'Bearer realm="doorward"' },
      });
    }
  }
});

test('every internal operation checks its caller: reaching its subject is not enough', async () => {
  const operations = Object.values(contracts)
    .flatMap((group) => Object.values(group))
    .filter((member) => member.scope === 'doorward');
  expect(operations.length).toBeGreaterThanOrEqual(18);

  for (const { name, request, response } of operations) {
    const type = avro.Type.forSchema(request.definition);
    // Zero bytes read as a record of empty texts and nulls.
    const blank = type.fromBuffer(Buffer.alloc(100), undefined, true);
    const { data } = await kaa.nats.request(
      `doorward.v1.service.ecap-provider.${name}`,
      type.toBuffer(blank),
      { timeout: 20_000 },
    );
    const answer = avro.Type.forSchema(response.definition).fromBuffer(Buffer.from(data));
    expect({ name, ...answer }).toMatchObject({ statusCode: 401, result: null });
  }
});

test('each change writes one audit line: who, what, which entity', async () => {
  const token = await admin.newToken();
  const user = await admin.newUser();
  const url = `endpoint-tokens/${token.id}`;
  const headers = { 'x-correlation-id': 'ticket-9', 'x-forwarded-for': '192.0.2.1' };
  await admin.raw('PATCH', url, { headers, body: '{"status":"suspended"}' });
  await admin.patch(url, { status: 'suspended' });
  await admin.patch(url, { status: 'inactive' });
  await admin.get(url);
  await kaa.ask('transition', {
    ...token,
    targetStatus: 'revoked',
    correlationId: 'one\n{"audit":true}',
  });
  await admin.patch(`users/${user.id}`, { password: 'new' });
  await admin.delete(url);

  const root = { actor: 'root', address: '127.0.0.1', outcome: 'done' };
  const [ofToken, ofUser] = [
    { type: 'endpoint-token', id: token.id },
    { type: 'user', id: user.id },
  ];
  await eventually(() =>
    expect(deployment.provider.process.log.filter(({ audit }) => audit)).toMatchObject([
      { ...root, action: 'sign-in' },
      { ...root, action: 'create', entity: ofToken },
      { ...root, action: 'create', entity: ofUser },
      { ...root, action: 'suspend', entity: ofToken, correlationId: 'ticket-9' },
      {
        actor: 'ecap-consumer',
        action: 'revoke',
        entity: ofToken,
        correlationId: 'one\n{"audit":true}',
      },
      { ...root, action: 'set-password', entity: ofUser },
      { ...root, action: 'delete', entity: ofToken },
    ]),
  );
});
