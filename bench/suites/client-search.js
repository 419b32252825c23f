// Searches among many clients of the Key Service, against the same searches among few.
import { SEARCHES, shopOf } from '../harness/clients.js';
import { compare } from '../harness/measure.js';

export const stores = ['sqlite', 'mongodb'];

export async function run({ quick, report }) {
  const size = quick ? 10_000 : 1_000_000;
  const [few, many] = [await shopOf(1000), await shopOf(size)];
  for (const [what, search] of Object.entries(SEARCHES)) {
    const { small, large } = await compare({ small: few(...search), large: many(...search) });
    report.time(`Client search for ${what}, among ${size} and 1000`, large, small, { atMost: 1.5 });
  }
}
