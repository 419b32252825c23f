// Validations that the cache cannot answer, against the bare responder and against a smaller store.
import { Deployment, times } from '@doorward/testing';
import { BARE_SUBJECT } from '../baselines/wire.js';
import { startBaseline } from '../harness/baselines.js';
import { LAST_SEEN_DAILY, anyBelow, ecapClient, fillTokens } from '../harness/ecap.js';
import { alternate, measure, pace } from '../harness/measure.js';

export const stores = ['sqlite', 'mongodb'];
export const repeatsItself = true;

const TARGETS = {
  sqlite: { cold: 0.6, firstUse: 0.35 },
  mongodb: { cold: 0.5, firstUse: 0.25 },
};

/** A store of `size` tokens, of which the last `unused` have never been validated. */
async function fleetOf(size, unused, count) {
  const deployment = await Deployment.start(LAST_SEEN_DAILY);
  const used = size - unused;
  const neverUsed = { status: 'inactive', lastSeenAt: undefined };
  await fillTokens(deployment, size, (n) => (n < used ? {} : neverUsed));
  await startBaseline('bare-responder', deployment);
  const ecap = await ecapClient(deployment);
  let firstUnused = used;

  /** Distinct tokens from all over the store. */
  const sample = () => {
    const stride = Math.floor(used / count);
    return times(count, (n) => n * stride + anyBelow(stride)).sort(() => Math.random() - 0.5);
  };
  return {
    bare: () => measure(() => ecap.validate(anyBelow(size), BARE_SUBJECT)),
    async cold() {
      // A replica that loses its place in the change log empties its cache.
      await deployment.inRedis((redis) => redis.del('doorward:changes:endpoint-tokens'));
      const numbers = sample();
      return measure((n) => ecap.validate(numbers[n]), { count });
    },
    unknown: () => measure(() => ecap.validateUnknown(anyBelow(size)), { count }),
    firstUse: () => measure(() => ecap.validate(firstUnused++), { count: count / 4 }),
  };
}

export async function run({ store, quick, report }) {
  const [size, count] = quick ? [10_000, 2000] : [100_000, 40_000];
  const small = await fleetOf(size, 0, count);
  const large = await fleetOf(size * 10, (report.runs * (pace.rounds + 1) * count) / 4, count);
  for (let n = 0; n < report.runs; n++) {
    const rates = await alternate({ ...large, smallCold: small.cold, smallUnknown: small.unknown });

    const { cold, firstUse } = TARGETS[store];
    const sizes = `time at ${(size * 10).toLocaleString('en')} tokens, against ${size.toLocaleString('en')}`;
    report.rate('Cold cache, against the bare responder', rates.cold, rates.bare, {
      atLeast: cold,
    });
    report.rate('Unknown tokens, likewise', rates.unknown, rates.bare);
    report.rate(
      "A token's first use, which is also a write, likewise",
      rates.firstUse,
      rates.bare,
      {
        atLeast: firstUse,
      },
    );
    report.time(`Cold cache: ${sizes}`, rates.cold, rates.smallCold, { atMost: 1.5 });
    report.time('Unknown tokens: likewise', rates.unknown, rates.smallUnknown, { atMost: 1.5 });
  }
}
