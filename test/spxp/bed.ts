// Starting a deployment takes seconds, so a spec shares one among the parts in its folder.
import { connect } from 'node:net';
import { Deployment, times } from '@doorward/testing';
import { sign } from './cryptography.js';
import { Owner } from './owner.js';

export const SERVICE = 'spxp-profile-service';

export let deployment, admin, gateway;
/** The running replicas of the service. */
export const replicas = [];
/** A new profile for each test. */
export let owner;

export function onOneDeployment({ settings = {}, natsConfig = '', count = 1 } = {}) {
  beforeAll(async () => {
    ({ admin, gateway } = deployment = await Deployment.with([SERVICE], settings, natsConfig));
    replicas.push(deployment.services[SERVICE]);
    while (replicas.length < count) replicas.push(await deployment.startReplica(SERVICE));
  });
  beforeEach(async () => {
    owner = await Owner.create(deployment);
  });
}

export const statusOf = async (answer) => (await answer).status;
export const statusesOf = async (answers) => (await Promise.all(answers.map(statusOf))).sort();
export const oneOf = (count, winner, loser) => [winner, ...times(count - 1, () => loser)];
export const roundsOf = async (reader) =>
  Object.keys((await owner.read(`/keys?reader=${reader}&request=g.1,g.2,g.3`))[reader]?.g ?? {});
export const posts = async (query = '') => (await owner.read(`/posts${query}`)).data;
export const textPost = (key, aad, options = {}) =>
  sign({ type: 'text', message: 'Hi' }, key, { aad, ...options });
export const infoStatus = (who) => statusOf(who.manage('GET', 'service/info'));
export const download = (uri, headers = {}, method = 'GET') =>
  gateway.send(method, new URL(uri).pathname, { headers });

/** Sends a request's head, and leaves its body to the test. */
export function openRequest(head, length) {
  const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1').on('error', () => {});
  const rest = `Host: test\r\nAuthorization: Bearer ${owner.accessToken}\r\nContent-Length: ${length}`;
  socket.write(`${head}\r\n${rest}\r\n\r\n`);
  return socket;
}

export async function answerTo(socket) {
  let text = '';
  for await (const bytes of socket) if ((text += bytes).endsWith('}')) break;
  return text;
}
