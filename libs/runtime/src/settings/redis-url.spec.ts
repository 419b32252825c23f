import { parseRedisUrl } from './redis-url.js';

test.each([
  ['redis://cache', { topology: 'single', tls: false, servers: [{ host: 'cache', port: 6379 }] }],
  ['rediss://a%40b:p%3A:w@[::1]:7/2', { username: 'a@b', password: 'p::w', tls: true, db: 2 }],
  ['redis://:pw@[::1]:7/', { username: undefined, servers: [{ host: '::1', port: 7 }], db: 0 }],
  [
    'redis+sentinel://:pw@a,b:1/main/3?sentinelUsername=u&sentinelPassword=s+%26',
    {
      servers: [{ port: 26379 }, { port: 1 }],
      ...{ name: 'main', db: 3, password: 'pw', sentinelUsername: 'u', sentinelPassword: 's+&' },
    },
  ],
  ['rediss+cluster://a:1, b:2', { topology: 'cluster', servers: [{ host: 'a' }, { host: 'b' }] }],
])('%s is understood', (url, parts) => expect(parseRedisUrl(url)).toMatchObject(parts));

test.each([
  ['redis://a,b', 'to list servers'],
  ['redis://a:70000', 'host:port'],
  ['redis://:hunter2/x@a', 'URL-encoded'],
  ['redis://hunter2@a', ':password@'],
  ['redis://a/zero', 'database number'],
  ['redis://a?password=hunter2', 'no query'],
  ['redis+sentinel://a', "primary's name"],
  ['redis+cluster://a/1', 'one database'],
])('%s is refused with the rule, and without the password', (url, rule) => {
  expect(() => parseRedisUrl(url)).toThrow(rule);
  expect(() => parseRedisUrl(url)).not.toThrow('hunter2');
});
