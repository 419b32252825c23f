import { jest } from '@jest/globals';
import { Ledger } from '../faults/ledger.js';

// The fault run is worth as much as its judge, so here a service breaks each rule on purpose.

let ledger, service, entry;
beforeEach(async () => {
  service = { accepts: true };
  ledger = new Ledger();
  entry = await ledger.create({
    create: async () => 'id',
    use: async () => service.accepts,
    revoke: async () => service.revoke?.(),
    renew: async () => service.renews,
    eventId: (id) => id,
    names: (id) => [id, 'alias'],
  });
});
afterEach(() => jest.restoreAllMocks());

const broken = () => ledger.violations.map(({ rule }) => rule);

async function failToRevoke() {
  service.revoke = () => Promise.reject(new Error('503'));
  await expect(ledger.revoke(entry)).rejects.toThrow('503');
}

test('a credential that is accepted after its revocation is noticed', async () => {
  await ledger.revoke(entry);
  await ledger.check(entry);
  expect(broken()).toEqual(['revived']);
});

test('after a call that failed either answer is right, until the event is out', async () => {
  await failToRevoke();
  for (service.accepts of [false, true]) await ledger.check(entry);
  expect(broken()).toEqual([]);
  ledger.hear('id');
  await ledger.check(entry);
  expect(broken()).toEqual(['revived']);
});

test('a live credential that is refused is noticed, under load and in the audit', async () => {
  Object.assign(service, { accepts: false, renews: true });
  await ledger.check(entry);
  await ledger.audit();
  expect(broken()).toEqual(['misreported', 'lost']);
});

test('a breach names the kind, the step and the last refusal', async () => {
  service.accepts = false;
  const kind = { ...entry.kind, name: 'session' };
  await ledger.check({ ...entry, kind, thing: { refusal: 'No seat is free.' } });
  expect(ledger.violations).toEqual([
    { rule: 'misreported', what: 'session (Start), last refused with "No seat is free."' },
  ]);
});

test('a token may go with Redis, but what stands behind it may not', async () => {
  ledger.redisLostUntil = Infinity;
  service.accepts = false;
  for (service.renews of [true, false]) await ledger.check(entry);
  expect(broken()).toEqual(['misreported']);
});

test.each(['silent', 'consumer', 'receiver'])(
  'a revocation that took effect without its event is noticed, though its call failed: %s',
  async (rule) => {
    await failToRevoke();
    service.accepts = false;
    for (const it of ['silent', 'consumer', 'receiver'])
      ledger.reach(it, [it === rule ? 'other' : 'id']);
    let now = Date.now();
    jest.spyOn(Date, 'now').mockImplementation(() => (now += 10_000));
    await ledger.audit();
    expect(broken()).toEqual([rule]);
  },
);
