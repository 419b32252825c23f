import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { idleShare } from './machine.js';

const CHECKS_A_SECOND = 100;
const PATIENCE_MS = 120_000;
/** Of the planned rates, from the heaviest load to the lightest. */
const SHARES = [1, 0.8, 0.6, 0.5, 0.4, 0.3, 0.2];
const LEAST_IDLE = 0.1;

const pick = (items) => items[randomInt(items.length)];
const newTally = (name) => ({ name, requests: 0, failures: [] });

/**
 * A steady mixed load. For each kind of credential, lives begin at its own rate: it is created,
 * used, and every second one revoked and used again. Beside them, earlier ones are checked.
 */
export class Load {
  lastFailureAt = -Infinity;
  share = 1;
  #tally = newTally('Start');
  #timers = [];
  #pending = new Set();
  #inFlight = new Set();

  /** `plan.pace` scales the rates. `plan.atOnce` bounds each kind's lives while answers are slow. */
  constructor(kinds, ledger, plan) {
    Object.assign(this, { kinds, ledger, plan });
  }

  /** Gives the tally of the requests that are sent from now on. */
  beginStep(name) {
    this.ledger.step = name;
    return (this.#tally = newTally(name));
  }

  start() {
    const { atOnce } = this.plan;
    for (const kind of this.kinds) {
      let lives = 0;
      this.#repeat(kind.livesASecond, atOnce, () => this.#live(kind, lives++ % 2 === 0));
    }
    this.#repeat(CHECKS_A_SECOND, 4 * atOnce, () => this.#checkAny());
  }

  /** Lowers the rates until the cores have time to spare. On full ones, requests time out without any fault. */
  async fitToMachine() {
    for (const share of SHARES) {
      this.share = share;
      if ((await idleShare(4000)) >= LEAST_IDLE) return;
    }
  }

  async stop() {
    for (const timer of this.#timers) clearInterval(timer);
    await Promise.all(this.#pending);
  }

  /** Waits until each kind has had a whole life, in which no request failed. */
  async served({ isToEnd = true } = {}) {
    const giveUpAt = performance.now() + PATIENCE_MS;
    const outlive = async (kind) => {
      while (!(await this.#live(kind, isToEnd))) {
        this.#assertBefore(giveUpAt);
        await sleep(500);
      }
    };
    await Promise.all(this.kinds.map(outlive));
  }

  /** Waits until nothing has failed for `ms`, and what was sent by then has been answered. */
  async calm(ms) {
    const calledAt = performance.now();
    for (; ; await sleep(50)) {
      const sendings = [...this.#inFlight].map(({ at }) => at);
      const answeredUntil = Math.min(performance.now(), ...sendings);
      if (answeredUntil > Math.max(calledAt, this.lastFailureAt) + ms) return;
      this.#assertBefore(calledAt + PATIENCE_MS);
    }
  }

  #assertBefore(time) {
    if (performance.now() < time) return;
    const { name, failures } = this.#tally;
    throw new Error(`Service has not come back in "${name}": ${failures.at(-1)}`);
  }

  #repeat(perSecond, atOnce, task) {
    let [running, due] = [0, 0];
    const begin = () => {
      if ((due += this.share) < 1) return;
      due--;
      if (running >= atOnce) return;
      running++;
      const work = task().finally(() => {
        running--;
        this.#pending.delete(work);
      });
      this.#pending.add(work);
    };
    this.#timers.push(setInterval(begin, 1000 / (perSecond * this.plan.pace)));
  }

  /** Gives whether every request was answered. */
  async #live(kind, isToEnd) {
    const { ledger } = this;
    const entry = (await this.#attempt(() => ledger.create(kind)))?.result;
    // Several at once, so that both replicas of a service are likely to cache it.
    const use = async () => {
      const uses = [1, 2, 3].map(() => this.#attempt(() => ledger.check(entry)));
      return (await Promise.all(uses)).every(Boolean);
    };
    if (!entry || !(await use())) return false;
    return !isToEnd || (!!(await this.#attempt(() => ledger.revoke(entry))) && use());
  }

  /** Mostly the latest, whose state a failover or a frozen cache is likeliest to miss. */
  async #checkAny() {
    const { entries } = this.ledger;
    const entry = entries.length > 0 && pick(randomInt(3) === 0 ? entries : entries.slice(-100));
    if (!entry || (entry.kind.isCostly && randomInt(10) > 0)) return;
    await this.#attempt(() => this.ledger.check(entry));
  }

  /** Undefined if the request failed. */
  async #attempt(request) {
    const [tally, sending] = [this.#tally, { at: performance.now() }];
    tally.requests++;
    this.#inFlight.add(sending);
    try {
      return { result: await request() };
    } catch (error) {
      tally.failures.push(error.message);
      this.lastFailureAt = performance.now();
      return undefined;
    } finally {
      this.#inFlight.delete(sending);
    }
  }
}
