import fc from 'fast-check';
import { Deployment, EXCHANGES, eventually } from '@doorward/testing';

let deployment, admin, kaa, valid;

beforeAll(async () => {
  ({ admin, kaa } = deployment = await Deployment.start({ DOORWARD_THROTTLE_ATTEMPTS: '100000' }));
  const token = { ...(await admin.newToken()), targetStatus: 'active' };
  const user = { ...(await admin.newUser()), tenantId: 'default' };
  const certificate = await admin.newCertificate();
  valid = {
    token,
    transition: token,
    password: user,
    capBasic: user,
    certificate,
    capCertificate: certificate,
  };
});

/** Avro's zigzag encoding, for the values that avsc will not write. */
function avroLong(value) {
  const bytes = [];
  let rest = BigInt.asUintN(64, (value << 1n) ^ (value >> 63n));
  for (; rest > 0x7fn; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Buffer.from([...bytes, Number(rest)]);
}

function withTimes(exchange, timestamp, timeout) {
  // An empty correlation ID and two zeros take a byte each.
  const plain = kaa.encode(exchange, { ...valid[exchange], correlationId: '', timestamp: 0 });
  return Buffer.concat([
    plain.subarray(0, 1),
    avroLong(timestamp),
    avroLong(timeout),
    plain.subarray(3),
  ]);
}

describe.each(Object.keys(EXCHANGES))('%s', (exchange) => {
  const sendAll = async (payloads) =>
    (await Promise.all(payloads.map((payload) => kaa.send(exchange, payload)))).map(
      (it) => it.statusCode,
    );

  test('seeded random bytes are each answered with 400, and the service goes on', async () => {
    const noise = fc.sample(fc.uint8Array({ maxLength: 300, size: 'max' }), 1000);

    expect(new Set(await sendAll(noise))).toEqual(new Set([400]));

    expect(await kaa.status(exchange, valid[exchange])).toBe(200);
  });

  test('a request with bytes changed at random never causes a fault', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const mutants = fc.sample(edits, 150).map((changes) => {
      const bytes = kaa.encode(exchange, { ...valid[exchange], correlationId: 'c' });
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      return bytes;
    });

    for (const status of await sendAll(mutants))
      expect([200, 400, 401, 404, 408]).toContain(status);

    expect(await kaa.status(exchange, valid[exchange])).toBe(200);
  });

  test('a cut or padded request is 400, under its correlation ID', async () => {
    const bytes = kaa.encode(exchange, { ...valid[exchange], correlationId: 'cut' });
    const cuts = Array.from({ length: bytes.length - 4 }, (_, i) => bytes.subarray(0, 4 + i));
    for (const payload of [...cuts, Buffer.concat([bytes, Buffer.of(0)])]) {
      expect(await kaa.send(exchange, payload)).toMatchObject({
        statusCode: 400,
        correlationId: 'cut',
      });
    }
  });

  test('a timeout that has passed is 408; a timeout of 0 never passes', async () => {
    const old = { ...valid[exchange], timestamp: Date.now() - 60_000 };
    expect(await kaa.status(exchange, { ...old, timeout: 1000 })).toBe(408);
    expect(await kaa.status(exchange, { ...old, timeout: 3_600_000 })).toBe(200);
    expect(await kaa.status(exchange, { ...old, timeout: 0 })).toBe(200);
  });

  test("times may use all of Java's 64 bits", async () => {
    const max = 2n ** 63n - 1n;
    const payloads = [
      withTimes(exchange, BigInt(Date.now()), max),
      withTimes(exchange, max, max),
      withTimes(exchange, -max - 1n, 0n),
      withTimes(exchange, -max - 1n, 1n),
    ];
    expect(await sendAll(payloads)).toEqual([200, 200, 200, 408]);
  });
});

test('a request that comes too late does no work', async () => {
  const token = await admin.newToken();
  const late = { ...token, timestamp: 1, timeout: 1 };
  expect(await kaa.status('token', late)).toBe(408);
  expect(await kaa.status('transition', { ...late, targetStatus: 'revoked' })).toBe(408);
  expect((await admin.get(`endpoint-tokens/${token.id}`)).body.status).toBe('inactive');
});

test.each([
  ['token', 'appName', 255, 'DOORWARD_MAX_NAME_LENGTH'],
  ['token', 'token', 1024, 'DOORWARD_MAX_SECRET_BYTES'],
  ['password', 'username', 255, 'DOORWARD_MAX_NAME_LENGTH'],
  ['password', 'password', 1024, 'DOORWARD_MAX_SECRET_BYTES'],
  ['capBasic', 'tenantId', 255, 'DOORWARD_MAX_NAME_LENGTH'],
  ['certificate', 'issuer', 2048, 'DOORWARD_MAX_ISSUER_LENGTH'],
  ['certificate', 'serialNumber', 255, 'DOORWARD_MAX_NAME_LENGTH'],
])('%s: %s beyond %d is 400, naming %s', async (exchange, field, limit, variable) => {
  const withLength = (length) =>
    kaa.ask(exchange, { ...valid[exchange], [field]: '1'.repeat(length) });
  expect((await withLength(limit)).statusCode).toBe(401);
  for (const length of [limit + 1, 900_000]) {
    expect(await withLength(length)).toMatchObject({
      statusCode: 400,
      reasonPhrase: expect.stringMatching(`^${field} .*${variable}`),
    });
  }
});

test('a correlation ID as large as the broker allows still gets an answer', async () => {
  const correlationId = 'x'.repeat(kaa.nats.info.max_payload - 100);
  expect(await kaa.status('token', { ...valid.token, correlationId })).toBe(400);
});

test('an answer goes to the reply subject that 3/ISM recommends', async () => {
  const reply = 'kaa.v1.replica.mqtt-7.ecap.ep-token-response';
  const answers = kaa.nats.subscribe(reply, { max: 1 })[Symbol.asyncIterator]();
  kaa.nats.publish(kaa.subjectOf('token'), kaa.encode('token', valid.token), { reply });
  expect((await answers.next()).value.string()).toContain(valid.token.id);
});

test.each([
  [undefined, 'no-reply-to'],
  ['doorward.v1.service.ecap-provider.users.delete-request', 'forbidden-reply-to'],
  ['doorward.v1.replica.gateway.inbox', 'forbidden-reply-to'],
  ['kaa.v1.service.other.ecap.ep-token-request', 'forbidden-reply-to'],
  ['kaa.v1.events.other.endpoint.token.revoked', 'forbidden-reply-to'],
  ['kaa.v1.replica.*.x', 'forbidden-reply-to'],
])('a request with replyTo %s is counted and dropped', async (reply, reason) => {
  const token = await admin.newToken();
  const dropped = () => deployment.metric(deployment.provider, `reason="${reason}"`);
  const before = await dropped();
  const overheard = kaa.nats.subscribe(reply ?? 'unused');

  const payload = kaa.encode('transition', { ...token, targetStatus: 'revoked' });
  kaa.nats.publish(kaa.subjectOf('transition'), payload, { reply });

  await eventually(async () => expect(await dropped()).toBe(before + 1));
  await kaa.nats.flush();
  expect(overheard.getReceived()).toBe(0);
  overheard.unsubscribe();
  expect(await kaa.status('token', token)).toBe(200);
});
