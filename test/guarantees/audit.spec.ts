import { Deployment, eventually } from '@doorward/testing';

let deployment, admin, kaa;
beforeAll(async () => {
  ({ admin, kaa } = deployment = await Deployment.start());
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
