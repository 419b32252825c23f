import fc from 'fast-check';
import { depthOf, membersOf, partsOf } from './json-text.js';

const tricky = fc.string({ unit: fc.constantFrom(...'"\\{}[]:, a\n') });
const json = fc
  .tuple(fc.oneof(fc.jsonValue({ maxDepth: 3 }), tricky, fc.dictionary(tricky, tricky)), fc.nat(2))
  .map(([value, indent]) => JSON.stringify(value, null, indent));
const gap = fc.constantFrom('', ' ', '\r\n\t');

test('an array falls into the texts that it was made of', () => {
  fc.assert(
    fc.property(fc.array(json), gap, (texts, _) => {
      expect(partsOf(`${_}[${_}${texts.join(`${_},${_}`)}${_}]${_}`)).toEqual(texts);
    }),
  );
});

test('an object falls into its members, in their order and with any twins', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(tricky, json)), gap, (entries, _) => {
      const members = entries.map(([name, value]) => ({
        name,
        value,
        text: `${JSON.stringify(name)}${_}:${_}${value}`,
      }));
      expect(membersOf(`{${_}${members.map(({ text }) => text).join(`${_},`)}}`)).toEqual(members);
    }),
  );
});

test('depth counts brackets outside strings', () => {
  const depth = (value) =>
    typeof value === 'object' && value !== null
      ? 1 + Math.max(0, ...Object.values(value).map(depth))
      : 0;
  fc.assert(fc.property(json, (text) => depthOf(text, 100) === depth(JSON.parse(text))));
  expect(depthOf('['.repeat(1000), 5)).toBe(6);
});
