import { createHistogram } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';

export const pace = { rounds: 5, roundMs: 1000 };

/**
 * Keeps `inFlight` calls of `task` going for a round, or for `count` calls. A task checks its own
 * answer, and a wrong one ends the benchmark. Gives calls a second, and times in milliseconds.
 */
export async function measure(task, { inFlight = 64, roundMs = pace.roundMs, count } = {}) {
  const times = createHistogram();
  const start = performance.now();
  let begun = 0;
  const goesOn = (now) => (count ? begun < count : now - start < roundMs);
  const worker = async () => {
    for (let before = performance.now(); goesOn(before);) {
      await task(begun++);
      const now = performance.now();
      times.record(Math.ceil((now - before) * 1000) || 1);
      before = now;
    }
  };
  await Promise.all(Array.from({ length: inFlight }, worker));
  const rate = (begun * 1000) / (performance.now() - start);
  return { rate, p50: times.percentile(50) / 1000, p99: times.percentile(99) / 1000 };
}

/** Runs a measurement while `other` is started at a steady rate, whether or not it keeps up. */
export async function beside(other, perSecond, measurement) {
  const start = performance.now();
  const started = [];
  const timer = setInterval(() => {
    while (started.length < ((performance.now() - start) * perSecond) / 1000) started.push(other());
  }, 10);
  // Long enough for a queue to fill.
  await sleep(500);
  const result = await measurement().finally(() => clearInterval(timer));
  await Promise.all(started);
  return result;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the given measurements in turn, once to warm up and then for each round. Gives medians. */
export async function alternate(measurements, measuredRounds = pace.rounds) {
  const results = Object.keys(measurements).map((name) => [name, []]);
  for (let round = -1; round < measuredRounds; round++) {
    for (const [name, rounds] of results) {
      const result = await measurements[name]();
      if (round >= 0) rounds.push(result);
    }
  }
  const mediansOf = (rounds) =>
    Object.fromEntries(
      Object.keys(rounds[0]).map((key) => [key, median(rounds.map((r) => r[key]))]),
    );
  return Object.fromEntries(results.map(([name, rounds]) => [name, mediansOf(rounds)]));
}

/** `alternate`, for tasks that are all measured alike. */
export function compare(tasks, options) {
  const entries = Object.entries(tasks).map(([name, task]) => [name, () => measure(task, options)]);
  return alternate(Object.fromEntries(entries));
}

export function meanOf(rounds) {
  const mean = (key) => rounds.reduce((sum, it) => sum + it[key], 0) / rounds.length;
  return { rate: mean('rate'), p50: mean('p50'), p99: mean('p99') };
}
