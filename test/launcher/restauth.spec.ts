import { Launch, doorward } from '@doorward/testing';
import { Service } from '../restauth/service.js';

let launch;
beforeAll(async () => (launch = await Launch.start()));

async function run(line, input?) {
  const { code, stdout, stderr } = await doorward(
    [...line.split(' '), '--json'],
    launch.env,
    input,
  );
  expect({ line, code, stderr }).toEqual({ line, code: 0, stderr: '' });
  return JSON.parse(stdout);
}

test('RestAuth is served over HTTPS, and not without it', async () => {
  const wiki = new Service(launch.gateway, await launch.admin.create('services', { name: 'tls' }));
  expect((await wiki.send('POST', '/groups/', { group: 'a' })).headers.location).toMatch(/^https:/);
  await expect(fetch(`http://${launch.env.DOORWARD_LISTEN}/users/`)).rejects.toThrow(
    'fetch failed',
  );
});

test('the command sets up services, groups and the links between them', async () => {
  const wiki = new Service(launch.gateway, await run('service create wiki --hosts 127.0.0.1,::1'));
  await run('user create ada --no-password');
  await run('group create everyone');
  await run('group create editors --service wiki');
  await run('group add-user everyone ada');
  await run('group add-subgroup everyone editors --subgroup-service wiki');
  expect(await wiki.read('/groups/editors/users/')).toEqual(['ada']);
  expect(await run('group members editors --service wiki')).toMatchObject([
    { username: 'ada', inherited: true },
  ]);
  expect(await run('user groups ada')).toMatchObject([{ name: 'editors' }, { name: 'everyone' }]);
  expect(await run('user properties ada --set motto=a=b')).toEqual({ motto: 'a=b' });

  await run('group update editors --service wiki --name authors');
  expect(await run('group subgroups everyone')).toMatchObject([
    { name: 'authors', service: 'wiki' },
  ]);
  await run('group remove-user everyone ada');
  expect(await wiki.read('/groups/authors/users/')).toEqual([]);

  expect(await run('service update wiki --permissions none --any-host')).toMatchObject({
    permissions: [],
    hosts: null,
  });
  expect(await run('service password wiki --password-stdin', 'chosen\n')).not.toHaveProperty(
    'password',
  );
  expect(await wiki.with({ password: 'chosen' }).outcome('GET', '/users/')).toBe(403);
});
