import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

function cpuTimes() {
  const times = cpus().map((cpu) => cpu.times);
  const sumOf = (values) => values.reduce((sum, value) => sum + value);
  return { idle: sumOf(times.map(({ idle }) => idle)), all: sumOf(times.flatMap(Object.values)) };
}

/** The share of all cores' time that is idle during the next `ms`. */
export async function idleShare(ms) {
  const before = cpuTimes();
  await sleep(ms);
  const after = cpuTimes();
  return (after.idle - before.idle) / (after.all - before.all);
}
