// Requests that take several reads of the store, on MongoDB against SQLite.
import { cleanUp } from '@doorward/testing';
import { SEARCHES, shopOf } from '../harness/clients.js';
import { compare } from '../harness/measure.js';
import { TIMELINES, timelineOf } from '../harness/timeline.js';

export const stores = ['mongodb'];

/** Sets the same data up on both stores, and compares each `[work, ...query]` on them. */
async function compareOnBoth(setUp, queries, report) {
  const on = (store) => ((globalThis.testBed.store = store), setUp());
  const [onSqlite, onMongodb] = [await on('sqlite'), await on('mongodb')];
  for (const [work, ...query] of queries) {
    const rates = await compare({ sqlite: onSqlite(...query), mongodb: onMongodb(...query) });
    report.rate(`${work}, against SQLite`, rates.mongodb, rates.sqlite, { atLeast: 0.5 });
  }
  await cleanUp();
}

export async function run({ quick, report }) {
  const size = quick ? 1000 : 10_000;
  for (const [postAt, pages] of TIMELINES)
    await compareOnBoth(() => timelineOf(size, postAt), pages, report);
  const searches = Object.entries(SEARCHES).map(([what, it]) => [
    `Client search for ${what}`,
    ...it,
  ]);
  await compareOnBoth(() => shopOf(size), searches, report);
}
