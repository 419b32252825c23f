// Resident memory: of one idle process with all apps, and of ecap-provider under lasting load.
import { setTimeout as sleep } from 'node:timers/promises';
import { Deployment, Launch } from '@doorward/testing';
import { anyBelow, ecapClient, fillTokens } from '../harness/ecap.js';
import { measure } from '../harness/measure.js';
import { residentMb } from '../harness/memory.js';

const SAMPLES = 100;

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

export async function run({ quick, report }) {
  const [size, seconds] = quick ? [20_000, 10] : [1_000_000, 600];
  const { process: together } = await Launch.start();
  await sleep(5000);
  report.amount('One process with all apps, idle', residentMb(together), 'MB', { atMost: 200 });
  await together.end('SIGTERM');

  const deployment = await Deployment.start();
  await fillTokens(deployment, size);
  const ecap = await ecapClient(deployment);
  const samples = [];
  for (let n = 0; n < SAMPLES; n++) {
    // All tokens are asked for alike, so the cache is full and turns over all the time.
    await measure(() => ecap.validate(anyBelow(size)), { roundMs: (seconds * 1000) / SAMPLES });
    samples.push(residentMb(deployment.provider.process));
  }
  const load = `${size.toLocaleString('en')} tokens in use for ${seconds} s`;
  report.amount(`ecap-provider at its largest, with ${load}`, Math.max(...samples), 'MB', {
    atMost: 400,
  });
  report.amount(
    'Its mean in the last fifth of that time, less that in the second',
    mean(samples.slice(80)) - mean(samples.slice(20, 40)),
    'MB',
  );
}
