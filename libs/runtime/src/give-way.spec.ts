import { setTimeout as sleep } from 'node:timers/promises';
import { leavingShare } from './give-way.js';
import { requestMetrics } from './request-meter.js';

test('a step that has kept requests out is followed by a pause as long as itself', async () => {
  const meter = requestMetrics('bus').meterOf({});
  let begun, ended, requests;
  await leavingShare(1, async () => {
    begun = performance.now();
    await sleep(100);
    requests = setInterval(() => meter(200, 1), 1);
    ended = performance.now();
  });
  clearInterval(requests);

  expect(performance.now() - ended).toBeGreaterThanOrEqual(ended - begun);
});
