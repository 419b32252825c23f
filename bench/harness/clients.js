import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { Deployment } from '@doorward/testing';
import { httpClient } from './http.js';
import { fillUsers } from './users.js';

const digits = (n) => String(n).padStart(7, '0');

/** Each gives its `q` for client `n`, and how many clients that finds. */
export const SEARCHES = {
  'a name': [(n) => `Client-${digits(n)}`, 1],
  'a phone number': [(n) => `09${digits(n)}`, 1],
  'a page of 20 addresses': [() => 'mail', 20],
};

export async function shopOf(size) {
  const deployment = await Deployment.with(['licence-service']);
  await fillUsers(deployment, size, (n) => ({
    realm: 'licence',
    username: `client-${digits(n)}`,
    properties: [
      { name: 'email', value: `mail.${n}@example.org` },
      { name: 'phone_number', value: `09 ${digits(n)}` },
    ],
  }));
  const http = httpClient(deployment.gateway.url);
  const headers = { authorization: `Bearer ${deployment.admin.accessToken}` };
  return (queryFor, count) => async () => {
    const path = `/root/client?limit=20&q=${queryFor(randomInt(size))}`;
    assert.equal(JSON.parse(await http({ path, headers }, 200)).length, count);
  };
}
