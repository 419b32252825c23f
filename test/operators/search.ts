import { keyPair, publicPart } from '../spxp/cryptography.js';

const NAMES = ['find-a', 'find-b', 'finder', 'a-find-c'];

/** By collection: the field that is searched, and a body around it. Two scopes, where there are any. */
const KINDS = {
  'endpoint-tokens': ['endpointId', (i) => ({ appName: `app-${i % 2}` })],
  users: ['username', (i) => ({ realm: `realm-${i % 2}` })],
  certificates: [
    'clientId',
    (i) => ({ issuer: 'CN=Search', serialNumber: `${i}`, realm: `realm-${i % 2}` }),
  ],
  groups: ['name', (i) => ({ realm: `realm-${i % 2}` })],
  services: ['name', () => ({})],
  'application-keys': ['name', () => ({})],
  'master-keys': ['channel', () => ({})],
  profiles: ['name', () => ({ publicKey: publicPart(keyPair()) })],
};

export function search(office) {
  async function found(path, field) {
    const names = [];
    for (let cursor = ''; cursor !== undefined;) {
      const { items, next } = (await office.admin.get(`${path}&limit=1${cursor}`)).body;
      names.push(...items.map((it) => it[field]));
      cursor = next ? `&cursor=${next}` : undefined;
    }
    return names;
  }

  test.each(Object.entries(KINDS))(
    '%s are found by a beginning, page by page',
    async (kind, [field, rest]) => {
      for (const [i, name] of NAMES.entries())
        await office.admin.create(kind, { [field]: name, ...rest(i) });
      expect(await found(`${kind}?q=find-`, field)).toEqual(['find-a', 'find-b']);
      expect(await found(`${kind}?q=.*`, field)).toEqual([]);
      expect((await office.admin.get(`${kind}?q=f&${field}=finder`)).body.detail).toMatch(
        /^The query must not hold q together with/,
      );
    },
  );

  test('an application or a realm narrows it, and names match in any letter case', async () => {
    expect(await found('endpoint-tokens?q=find&appName=app-0', 'endpointId')).toEqual([
      'find-a',
      'finder',
    ]);
    expect(await found('users?q=FIND&realm=realm-1', 'username')).toEqual(['find-b']);
    expect(await found('groups?q=FIND&realm=realm-1', 'name')).toEqual(['find-b']);
  });

  test("a certificate without a client is found by its serial number, and is nobody's", async () => {
    await office.admin.newCertificate({ serialNumber: '424242' });
    expect(await found('certificates?q=4242', 'serialNumber')).toEqual(['424242']);
    expect(await found('certificates?clientId=424242', 'id')).toEqual([]);
    expect(await found('certificates?clientId=find-a&realm=realm-0', 'serialNumber')).toEqual([
      '0',
    ]);
  });
}
