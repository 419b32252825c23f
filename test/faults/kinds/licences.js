import { inTurn, unique } from './variety.js';

const uuidOf = (id) =>
  Buffer.from(id, 'base64url')
    .toString('hex')
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

/** A session can be refused for many reasons, so the report gives the last. */
function refused(client, { body }) {
  client.refusal = body.message;
  return false;
}

async function sessionKind(clients) {
  const { key } = await clients.admin('POST', 'application-keys', { name: 'program' });
  const { name: scope } = await clients.admin('POST', 'scopes', { name: 'editor' });
  const root = (status, method, path, body) =>
    clients.asOperator(status, method, `/root/${path}`, body);
  const bearing = (token) => ({ authorization: `Bearer ${token}` });

  async function openSession(client) {
    const body = { application_key: key, ...client.login };
    const access = await clients.http([200, 400], 'POST', '/client/token', { body });
    if (access.status !== 200) return refused(client, access);
    const request = { ...bearing(access.body.access_token), body: { scope } };
    const session = await clients.http([200, 400], 'POST', '/client/session/token', request);
    if (session.status !== 200) return refused(client, session);
    client.session = session.body.session_token;
    return true;
  }

  return {
    name: 'licence session',
    livesASecond: 1,
    async create() {
      const login = { username: unique(), password: unique() };
      const { id } = await root(201, 'POST', 'client', { ...login, zalo_id: '~' });
      const licence = await root(201, 'POST', 'licence', { client_id: id, scope, duration: 30 });
      const client = { id, login, licenceId: licence.id, session: 'none' };
      // If this is refused, so is the first heartbeat, which the ledger judges.
      await openSession(client);
      return client;
    },
    async use(client) {
      const beat = await clients.http(
        [204, 401],
        'PUT',
        '/client/session',
        bearing(client.session),
      );
      return beat.status === 204 || refused(client, beat);
    },
    renew: openSession,
    names: ({ login, licenceId }) => [login.username, uuidOf(licenceId)],
    revoke: inTurn(
      ({ licenceId }) => clients.admin('DELETE', `licences/${licenceId}`),
      ({ id }) => root([200, 204], 'PATCH', `client/${id}`, { password: unique() }),
      ({ id }) => clients.admin('DELETE', `clients/${id}`),
    ),
  };
}

function masterKeyKind(clients) {
  const manage = (action, request) =>
    clients.asOperator(200, 'POST', `/v1/masterkey/${action}`, { request });
  return {
    name: 'master key',
    livesASecond: 2,
    async create() {
      const channel = unique();
      const { result } = await manage('create', { channel, orgId: 'organisation' });
      return { channel, key: result.key };
    },
    async use({ key }) {
      const body = { request: { key } };
      return (
        (await clients.http([200, 400], 'POST', '/v1/masterkey/verify', { body })).status === 200
      );
    },
    revoke: ({ channel }) => manage('delete', { channel }),
    names: ({ channel }) => [channel],
  };
}

export async function licenceKinds(clients) {
  return [await sessionKind(clients), masterKeyKind(clients)];
}
