import { PASSWORD, Shop } from '../licences/shop.js';
import { Service } from '../restauth/service.js';

const shop = new Shop({ DOORWARD_STORE_TIMEOUT_MS: '3000' });

test('with the store down, no HTTP protocol says that something is missing or wrong', async () => {
  const { deployment } = shop;
  const wiki = await Service.create(deployment);
  await wiki.expectEach(['POST', '/users/', { user: 'ada', password: PASSWORD }, 201]);
  const client = await shop.newClient();
  const { key } = await deployment.admin.create('master-keys', { channel: 'partner' });
  const statuses = async () => {
    const answers = await Promise.all([
      wiki.send('GET', '/users/ada/'),
      wiki.send('POST', '/users/ada/', { password: PASSWORD }),
      wiki.send('GET', '/groups/staff/users/ada/'),
      shop.logIn(client),
      shop.send('POST', '/v1/masterkey/verify', { body: { request: { key } } }),
    ]);
    return answers.map(({ status }) => status);
  };

  expect(await deployment.store.mongod.down(statuses)).toEqual([503, 503, 503, 503, 503]);
  await deployment.recovered();
  expect(await statuses()).toEqual([204, 204, 404, 200, 200]);
});
