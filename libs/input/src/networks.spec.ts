import { Networks, canonicalAddress } from './networks.js';

test.each([
  ['192.0.2.1', '192.0.2.1'],
  ['::ffff:192.0.2.1', '192.0.2.1'],
  ['::FFFF:c000:201', '192.0.2.1'],
  ['2001:DB8:0:0:0:0:0:1', '2001:db8::1'],
  ['localhost', undefined],
  ['192.0.2.01', undefined],
])('%s is spelled %s', (text, canonical) => expect(canonicalAddress(text)).toBe(canonical));

test('a set holds its addresses and its ranges, and nothing beside them', () => {
  const networks = new Networks('hosts', ['0:0:0:0:0:0:0:1', '192.0.2.0/25', '2001:db8::/32']);
  const inside = ['::1', '192.0.2.127', '2001:db8::7'];
  const outside = ['::2', '192.0.2.128', '2001:db9::', 'unknown'];
  expect([...inside, ...outside].filter((address) => networks.has(address))).toEqual(inside);
});

test.each(['wiki.example.org', '192.0.2.0/33', '::/129', '192.0.2.1/', ''])(
  '%j is refused',
  (entry) => expect(() => new Networks('hosts', [entry])).toThrow('hosts must list addresses'),
);
