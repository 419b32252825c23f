import { assertFresh } from '../wire/timestamp.js';
import { afterAccessRequest, afterRegistration, registration } from './device.js';

const NOW = 1_000_000;
const device = registration('digest', 500, NOW);

test('a signed request may be 300 s old or 60 s ahead', () => {
  for (const offset of [-300_000, 60_000]) {
    expect(() => assertFresh(NOW + offset, NOW)).not.toThrow();
    expect(() => assertFresh(NOW + offset + Math.sign(offset), NOW)).toThrow("server's time");
  }
});

test('a registration must be strictly later than the last', () => {
  expect(() => afterRegistration(device, registration('next', 500, NOW))).toThrow('later');
  expect(afterRegistration(device, registration('next', 501, NOW)).digest).toBe('next');
});

test('a request for an access token may be repeated for two seconds after its first use', () => {
  const used = afterAccessRequest(device, 700, NOW);
  const repeated = afterAccessRequest(used, 700, NOW + 2000);
  expect(() => afterAccessRequest(repeated, 700, NOW + 2001)).toThrow('later');
  expect(() => afterAccessRequest(used, 699, NOW)).toThrow('later');
  expect(afterAccessRequest(used, 701, NOW + 9000).lastSeenAt).toBe(NOW + 9000);
});
