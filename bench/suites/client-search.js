// Searches among many clients of the Key Service, against the same searches among few.
import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { Deployment } from '@doorward/testing';
import { httpClient } from '../harness/http.js';
import { compare } from '../harness/measure.js';
import { fillUsers } from '../harness/users.js';

export const stores = ['sqlite', 'mongodb'];

const digits = (n) => String(n).padStart(7, '0');

/** Each gives its `q` for client `n`, and how many clients that finds. */
const SEARCHES = {
  'a name': [(n) => `Client-${digits(n)}`, 1],
  'a phone number': [(n) => `09${digits(n)}`, 1],
  'a page of 20 addresses': [() => 'mail', 20],
};

async function shopOf(size) {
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

export async function run({ quick, report }) {
  const size = quick ? 10_000 : 1_000_000;
  const [few, many] = [await shopOf(1000), await shopOf(size)];
  for (const [what, search] of Object.entries(SEARCHES)) {
    const { small, large } = await compare({ small: few(...search), large: many(...search) });
    report.time(`Client search for ${what}, among ${size} and 1000`, large, small, { atMost: 1.5 });
  }
}
