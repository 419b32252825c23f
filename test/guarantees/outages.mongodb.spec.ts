import { Deployment, Doorward, doorward, startMongod } from '@doorward/testing';

let deployment, kaa;
beforeAll(async () => {
  const settings = { DOORWARD_STORE_TIMEOUT_MS: '1000', DOORWARD_THROTTLE_ATTEMPTS: '3' };
  ({ kaa } = deployment = await Deployment.start(settings));
});

test.each(['down', 'frozen'])(
  'with MongoDB %s the answer is 503, never "wrong"',
  async (outage) => {
    const { admin, store } = deployment;
    const [warm, cold] = [await admin.newToken(), await admin.newToken()];
    const [user, certificate] = [await admin.newUser(), await admin.newCertificate()];
    await kaa.ask('token', warm);
    const statuses = async () =>
      new Set(
        await Promise.all([
          kaa.status('token', cold),
          kaa.status('certificate', certificate),
          ...Array.from({ length: 5 }, () => kaa.status('password', user)),
        ]),
      );

    await store.mongod[outage](async () => {
      expect(await statuses()).toEqual(new Set([503]));
      expect(await kaa.status('token', warm)).toBe(200);
    });

    await deployment.recovered();
    expect(await statuses()).toEqual(new Set([200]));
  },
);

test('a provider that starts before MongoDB waits for it, and can be stopped meanwhile', async () => {
  const start = () =>
    new Doorward(['start', 'ecap-provider'], deployment.env).printed(/waiting for the store/);
  const patient = await deployment.store.mongod.down(async () => {
    const [first, second] = await Promise.all([start(), start()]);
    expect((await first.end('SIGTERM')).code).toBe(0);
    return second;
  });
  await patient.started();
});

test('a login that is missing or wrong ends the start, since waiting would not cure it', async () => {
  const { url } = await startMongod('--auth');
  for (const DOORWARD_MONGO_URL of [url, url.replace('//', '//user:wrong@')]) {
    expect(
      await doorward(['start', 'ecap-provider'], { ...deployment.env, DOORWARD_MONGO_URL }),
    ).toMatchObject({
      code: 1,
      stderr: 'doorward: MongoDB refuses access: check the login in DOORWARD_MONGO_URL.\n',
    });
  }
});
