// A program that runs only while it is licensed. docs/licences.md says how to start it.
import { setTimeout as sleep } from 'node:timers/promises';

const { ENDPOINT, APPLICATION_KEY, USERNAME, PASSWORD, SCOPE = 'mir4_boss' } = process.env;

class Refused extends Error {}

async function ask(method, path, token, body) {
  const response = await fetch(ENDPOINT + path, {
    method,
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(10_000),
  });
  const answer = response.status === 204 ? {} : await response.json();
  if (response.ok) return answer;
  throw response.status < 500 ? new Refused(answer.message) : new Error(answer.message);
}

try {
  const login = { application_key: APPLICATION_KEY, username: USERNAME, password: PASSWORD };
  const { access_token } = await ask('POST', '/client/token', '', login);
  const session = await ask('POST', '/client/session/token', access_token, { scope: SCOPE });
  console.log(`Licensed for ${SCOPE}.`);

  const lifetime = session.expired_in * 1000;
  for (let aliveUntil = Date.now() + lifetime; ;) {
    await sleep(Math.min(lifetime / 3, 3000));
    try {
      await ask('PUT', '/client/session', session.session_token);
      aliveUntil = Date.now() + lifetime;
      console.log('Still licensed.');
    } catch (error) {
      // An outage is no refusal: the session lasts until its lifetime is over.
      if (error instanceof Refused || Date.now() > aliveUntil) throw error;
    }
  }
} catch (error) {
  console.error(`Stopping. ${error.cause?.message ?? error.message}`);
  process.exitCode = 1;
}
