// A page of posts from a long timeline, against the same page from a short one.
import { compare } from '../harness/measure.js';
import { TIMELINES, timelineOf } from '../harness/timeline.js';

export const stores = ['sqlite', 'mongodb'];

export async function run({ quick, report }) {
  const size = quick ? 5000 : 100_000;
  for (const [postAt, pages] of TIMELINES) {
    const [short, long] = [await timelineOf(1000, postAt), await timelineOf(size, postAt)];
    for (const [work, ...query] of pages) {
      const { small, large } = await compare({ small: short(...query), large: long(...query) });
      report.time(`${work}, among ${size} and 1000`, large, small, { atMost: 1.5 });
    }
  }
}
