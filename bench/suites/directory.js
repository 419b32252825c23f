// Reads of a large directory, against the same reads of a small one.
import { randomInt } from 'node:crypto';
import { Deployment } from '@doorward/testing';
import { httpClient } from '../harness/http.js';
import { compare } from '../harness/measure.js';
import { fillUsers } from '../harness/users.js';

export const stores = ['sqlite', 'mongodb'];

async function directoryOf(size) {
  const deployment = await Deployment.start();
  await fillUsers(deployment, size, (n) => ({ username: `user-${n}` }));
  const http = httpClient(deployment.gateway.url);
  const headers = { authorization: `Bearer ${deployment.admin.accessToken}` };
  return () => http({ path: `/admin/v1/users?username=user-${randomInt(size)}`, headers }, 200);
}

export async function run({ quick, report }) {
  const size = quick ? 10_000 : 1_000_000;
  const { small, large } = await compare({
    small: await directoryOf(1000),
    large: await directoryOf(size),
  });
  report.time(`A user by name, among ${size} and 1000`, large, small, { atMost: 1.5 });
}
