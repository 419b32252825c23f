import { setTimeout as sleep } from 'node:timers/promises';
import { Pacer } from './pacer.js';
import { requestMetrics } from './request-meter.js';

const meter = requestMetrics('bus').meterOf({});

/** A step that keeps requests out, which then come at a steady rate. Gives its pause against its own time. */
async function pauseAfterStep(pacer, answersPerMs) {
  let begun, ended, requests;
  await pacer.run(async () => {
    begun = performance.now();
    await sleep(250);
    ended = performance.now();
    let answers = 0;
    requests = setInterval(() => {
      for (; answers < (performance.now() - ended) * answersPerMs; answers++) meter(200, 1);
    }, 1);
  });
  clearInterval(requests);
  return (performance.now() - ended) / (ended - begun);
}

test('for half of their rate, requests that a step has kept out get a pause as long as it', async () => {
  expect(await pauseAfterStep(new Pacer(0.5), 10)).toBeGreaterThanOrEqual(0.99);
});

test('they get a longer one while they are slower than in an earlier pause', async () => {
  const pacer = new Pacer(0.5);
  await pauseAfterStep(pacer, 10);

  expect(await pauseAfterStep(pacer, 3)).toBeGreaterThanOrEqual(1.49);
});
