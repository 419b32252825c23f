// A minimal SPXP client: it signs in to a profile, and publishes a root document and a post.
// Usage: node examples/spxp-post.js PROFILE_URI KEY_FILE MESSAGE
import { createPrivateKey, sign } from 'node:crypto';
import { readFileSync } from 'node:fs';

const [profileUri, keyFile, message] = process.argv.slice(2);
const { d, ...publicKey } = JSON.parse(readFileSync(keyFile, 'utf8'));
const privateKey = createPrivateKey({ format: 'jwk', key: { ...publicKey, d } });
const now = () => new Date().toISOString().slice(0, -1);

function signed(object) {
  // Sorting like this is canonical for names in plain ASCII that are not numbers.
  const names = [...Object.keys(object), ...Object.keys(publicKey)].sort();
  const sig = sign(null, Buffer.from(JSON.stringify(object, names)), privateKey);
  return { ...object, signature: { key: publicKey.kid, sig: sig.toString('base64url') } };
}

const headers = { 'content-type': 'application/json' };
async function call(method, url, body) {
  const answer = await fetch(new URL(url, profileUri), {
    method,
    headers,
    body: JSON.stringify(body),
  });
  if (!answer.ok) throw new Error(`${url}: ${await answer.text()}`);
  return answer.status === 204 ? undefined : answer.json();
}

const { managementEndpoint: pme } = await call('GET', '/.well-known/spxp/spe-discovery');
const device = { profile_uri: profileUri, device_id: 'example', timestamp: now() };
const { device_token } = await call('POST', `${pme}/auth/device`, signed(device));
const grant = await call(
  'POST',
  `${pme}/auth/access_token`,
  signed({ device_token, timestamp: now() }),
);
headers.authorization = `Bearer ${grant.access_token}`;

const { postsEndpoint } = (await call('GET', `${pme}/service/info`)).endpoints;
const name = profileUri.split('/').at(-1);
await call('PUT', `${pme}/profile/root`, signed({ ver: '0.3', name, publicKey, postsEndpoint }));
await call('POST', `${pme}/posts`, signed({ createts: now(), type: 'text', message }));
console.log(JSON.stringify(await call('GET', postsEndpoint), null, 2));
