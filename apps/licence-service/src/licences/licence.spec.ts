import fc from 'fast-check';
import { bestOf, covers, endOf, stateAt } from './licence.js';

const DAY = 86_400_000;

const licence = fc.record({
  id: fc.uuid(),
  createdAt: fc.nat(3),
  scope: fc.constant('scope'),
  duration: fc.integer({ min: 1, max: 5 }),
  activatedAt: fc.option(
    fc.nat(10).map((days) => days * DAY),
    { freq: 2 },
  ),
  onFirstUse: fc.boolean(),
});
const licences = fc.uniqueArray(licence, { selector: ({ id }) => id, maxLength: 6 });

test('a licence covers its scope from its first millisecond, for whole days', () => {
  const terms = { scope: 'scope', duration: 2, activatedAt: DAY, onFirstUse: false };
  const states = [DAY - 1, DAY, 3 * DAY - 1, 3 * DAY].map((now) => stateAt(terms, now));
  expect(states).toEqual(['scheduled', 'active', 'active', 'expired']);
  expect([covers(terms, 'scope', DAY), covers(terms, 'other', DAY)]).toEqual([true, false]);
});

test('the choice is the longest valid licence, or else the same waiting one for everybody', () => {
  fc.assert(
    fc.property(licences, fc.nat(12 * DAY), (all, now) => {
      const best = bestOf(all, now);
      const valid = all.filter((it) => covers(it, 'scope', now));
      const waiting = all.filter((it) => it.activatedAt === null && it.onFirstUse);
      if (valid.length > 0) {
        expect(valid).toContain(best);
        expect(endOf(best)).toBe(Math.max(...valid.map(endOf)));
      } else {
        expect(waiting.length > 0 ? waiting : [undefined]).toContain(best);
        expect(bestOf(all.toReversed(), now)).toBe(best);
      }
    }),
    { seed: 4 },
  );
});
