import pLimit from 'p-limit';
import { eventually } from '@doorward/testing';

export const RULES = {
  lost: 'No acknowledged write is lost',
  revived: 'No revoked credential is accepted',
  silent: "Every revocation's event is published",
  consumer: 'The consumer library gets every revocation',
  receiver: "A webhook's receiver gets every revocation",
  misreported: 'No outage is reported as a wrong credential',
};

const idOf = ({ kind, thing }) => kind.eventId && [kind.eventId(thing)];

/** For each rule about telling someone: the names of an entry, of which they must hear one. */
const OWED = { silent: idOf, consumer: idOf, receiver: ({ kind, thing }) => kind.names?.(thing) };

/**
 * Every acknowledged write, and the judge of each answer about one. An entry is `live`, `revoked`
 * once that is acknowledged or its event is out, and `doubtful` in between, which it stays if the
 * call fails.
 */
export class Ledger {
  entries = [];
  violations = [];
  checks = 0;
  /** What the run is doing, for the report. */
  step = 'Start';
  /** Tokens that Redis has issued before this time may have gone with it. */
  redisLostUntil = -Infinity;
  #byEventId = new Map();
  #told = Object.fromEntries(Object.keys(OWED).map((rule) => [rule, new Set()]));

  async create(kind) {
    const issuedAt = performance.now();
    const entry = { kind, thing: await kind.create(), state: 'live', issuedAt };
    this.entries.push(entry);
    if (kind.eventId) this.#byEventId.set(kind.eventId(entry.thing), entry);
    return entry;
  }

  async revoke(entry) {
    entry.state = 'doubtful';
    await entry.kind.revoke(entry.thing);
    entry.state = 'revoked';
  }

  hear(id) {
    this.reach('silent', [id]);
    const entry = this.#byEventId.get(id);
    if (entry?.state === 'doubtful') entry.state = 'revoked';
  }

  reach(rule, names) {
    for (const name of names) this.#told[rule].add(name);
  }

  /** Uses a credential, and holds the answer against what was known. Throws if there is none. */
  async check(entry, ifRefused = 'misreported') {
    const { kind, thing, state: before, issuedAt } = entry;
    let isAccepted = await kind.use(thing);
    if (!isAccepted && entry.state === 'live' && kind.renew && issuedAt < this.redisLostUntil) {
      isAccepted = await (entry.renewal ??= this.#renew(entry));
    }
    this.checks++;
    if (isAccepted && before === 'revoked') this.#violate('revived', entry);
    if (!isAccepted && entry.state === 'live') this.#violate(ifRefused, entry);
    return isAccepted;
  }

  /** Once the load has stopped: goes through every entry. */
  async audit() {
    this.step = 'Audit';
    const limit = pLimit(8);
    const ended = [];
    await limit.map(this.entries, async (entry) => {
      const isAccepted = await eventually(() => this.check(entry, 'lost'));
      // Its token may merely have gone with Redis, so a new one must be refused too.
      const isRenewable = entry.state !== 'live' && entry.kind.renew;
      const isRenewed = isRenewable && (await eventually(() => entry.kind.renew(entry.thing)));
      if (isRenewed && entry.state === 'revoked') this.#violate('revived', entry);
      // Also where the call failed: if it took effect, consumers must hear of it.
      if (!isAccepted && !isRenewed && entry.state !== 'live') ended.push(entry);
    });
    const untold = (rule) =>
      ended.filter((entry) => OWED[rule](entry)?.every((name) => !this.#told[rule].has(name)));
    for (const rule of Object.keys(OWED)) {
      await eventually(() => {
        if (untold(rule).length > 0) throw new Error('Events are missing.');
      }).catch(() => untold(rule).forEach((entry) => this.#violate(rule, entry)));
    }
    this.eventsOwed = ended.filter(idOf).length;
    this.deliveriesOwed = ended.filter(OWED.receiver).length;
  }

  /** One at a time, as a client would. */
  async #renew(entry) {
    const issuedAt = performance.now();
    try {
      const isAccepted = await entry.kind.renew(entry.thing);
      entry.issuedAt = issuedAt;
      return isAccepted;
    } finally {
      entry.renewal = undefined;
    }
  }

  #violate(rule, { kind, thing }) {
    const refusal = thing.refusal ? `, last refused with "${thing.refusal}"` : '';
    this.violations.push({ rule, what: `${kind.name} (${this.step})${refusal}` });
  }
}
