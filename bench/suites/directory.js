// RestAuth reads of a large directory, against the same reads of a small one. The cache is kept
// too small to matter, or the small directory would be read from memory alone.
import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { Deployment } from '@doorward/testing';
import { compare } from '../harness/measure.js';
import { growthMb } from '../harness/memory.js';
import { restAuthDirectory } from '../harness/restauth.js';

export const stores = ['sqlite', 'mongodb'];

const READS = {
  'A user exists': ({ get, users }) => get(`/users/user-${randomInt(users)}/`, 204),
  'A user is in a group': ({ get, members }) =>
    get(`/groups/staff/users/user-${randomInt(members)}/`, 204),
  'A user is not in it': ({ get, users, members }) =>
    get(`/groups/staff/users/user-${randomInt(members, users)}/`, 404),
  'A property': async ({ get, users }) => {
    const name = `user-${randomInt(users)}`;
    assert.equal(await get(`/users/${name}/props/email/`, 200), `["${name}@example.org"]`);
  },
};

async function directoryOf(users) {
  const deployment = await Deployment.start({ DOORWARD_DIRECTORY_CACHE_SIZE: '100' });
  const members = users / 10;
  return { deployment, users, members, get: await restAuthDirectory(deployment, users, members) };
}

export async function run({ quick, report }) {
  const [small, large] = [await directoryOf(1000), await directoryOf(quick ? 10_000 : 1_000_000)];
  const count = large.users.toLocaleString('en');
  for (const [work, read] of Object.entries(READS)) {
    const rates = await compare({ small: () => read(small), large: () => read(large) });
    report.time(`${work}: time at ${count} users, against 1,000`, rates.large, rates.small, {
      atMost: 1.5,
    });
  }

  const { provider, gatewayReplica } = large.deployment;
  const growth = await growthMb([provider.process, gatewayReplica.process], async () => {
    assert.equal(JSON.parse(await large.get('/users/', 200)).length, large.users);
  });
  report.amount(`Listing ${count} users: the most that a process grows`, growth, 'MB');
}
