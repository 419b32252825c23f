import fc from 'fast-check';
import { canonicalJson, parseUnambiguous } from './canonical-json.js';

const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 4 }),
  fc.constantFrom(
    '9',
    '10',
    '',
    '__proto__',
    '\uFF5E',
    '\u{1F600}',
    '"\\/',
    '\0\x1f\x7f\u2028',
    '\b\t\n\f\r',
  ),
);
const number = fc.oneof(
  fc.maxSafeInteger(),
  fc.integer().map((n) => n / 1000),
);

/** Objects are Maps here, so that the model shares none of JavaScript's habits with names. */
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(text, number, fc.boolean(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.tuple(text, tie('value')), { maxLength: 5 }).map((entries) => new Map(entries)),
  ),
}));

const SHORT = { '"': '"', '\\': '\\', '\b': 'b', '\t': 't', '\n': 'n', '\f': 'f', '\r': 'r' };
const hex = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
const points = (name) => [...name].map((it) => String(it.codePointAt(0)).padStart(7, '0')).join('');

function write(node, { quote, order, gap }) {
  const each = (child) => write(child, { quote, order, gap });
  if (typeof node === 'string') return `"${quote(node)}"`;
  if (Array.isArray(node)) return `[${gap}${node.map(each).join(`${gap},`)}]`;
  if (!(node instanceof Map)) return String(node);
  return `{${order([...node.keys()]).map((name) => `${each(name)}${gap}:${gap}${each(node.get(name))}`)}}`;
}

const BY_THE_BOOK = {
  quote: (it) => [...it].map((c) => (c in SHORT ? `\\${SHORT[c]}` : c < ' ' ? hex(c) : c)).join(''),
  order: (names) => names.sort((a, b) => (points(a) < points(b) ? -1 : 1)),
  gap: '',
};
const WORDY = {
  quote: (it) => it.split('').map(hex).join(''),
  order: (names) => names.reverse(),
  gap: ' \n',
};

test('however a value is written, its canonical form is the one that the rules give', () => {
  fc.assert(
    fc.property(value, (node) => {
      for (const style of [WORDY, BY_THE_BOOK]) {
        expect(canonicalJson(parseUnambiguous(write(node, style)))).toBe(write(node, BY_THE_BOOK));
      }
    }),
    { numRuns: 500 },
  );
});

test.each([
  ['[1.0,-2.50,0.0,100,0.000001]', '[1,-2.5,0,100,0.000001]'],
  ['{"a":{"a":1},"b":[{"a":"a"},{"a":2}]}', '{"a":{"a":1},"b":[{"a":"a"},{"a":2}]}'],
])('%s is %s', (input, output) => {
  expect(canonicalJson(parseUnambiguous(input))).toBe(output);
});

test.each([
  ...['1e2', '1E+21', '0.0000001', '-0', '-0.0', '9007199254740993', '0.10000000000000001'],
  ...['"\\ud800"', '{"\\udc00":1}', '{"a":1,"\\u0061":2}', '{"a":{"b":1},"a":2}'],
])('%s has no form that all signers agree on', (input) => {
  expect(() => parseUnambiguous(`[${input}]`)).toThrow('signers disagree');
});
