import { keyPair, lookAlike, publicPart, randomId, sign, stamp } from './cryptography.js';

export const PME = '/spxp/.spxp-pme';

/** Sends JSON: a value, or a text as it is. */
export function send(gateway, method, path, body?, headers = {}) {
  const isValue = body !== undefined && typeof body !== 'string' && !Buffer.isBuffer(body);
  return gateway.send(method, path, {
    headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
    body: isValue ? JSON.stringify(body) : body,
  });
}

export function expecting(status, answer) {
  if (answer.status === status) return answer.body;
  throw new Error(`Expected ${status}, got ${answer.status}: ${answer.bytes}`);
}

let latest = 0;

/** The present time, and never the same twice. */
export const freshStamp = () => stamp((latest = Math.max(Date.now(), latest + 1)));

export const BOUNDARY = 'the-boundary';
export const FORM_TYPE = { 'content-type': `multipart/form-data; boundary=${BOUNDARY}` };

export function formOf(bytes, type = 'application/octet-stream', field = 'source') {
  const disposition = `Content-Disposition: form-data; name="${field}"; filename="a"`;
  const head = `--${BOUNDARY}\r\n${disposition}\r\nContent-Type: ${type}\r\n\r\n`;
  return Buffer.concat([Buffer.from(head), bytes, Buffer.from(`\r\n--${BOUNDARY}--\r\n`)]);
}

/** A key set from edges such as `['alice', 'friends.1']` and `['friends.1', 'all.7']`. */
export function keySet(edges, suffix = '') {
  const set = {};
  for (const [kid, target] of edges) {
    const [group, round] = target.split('.');
    ((set[kid.split('.')[0] + suffix] ??= {})[group] ??= {})[round] = lookAlike(kid);
  }
  return set;
}

/** A profile, with its owner's client and the means to visit it. */
export class Owner {
  id;
  deviceToken;
  accessToken;

  constructor(
    readonly gateway,
    readonly profileUri,
    readonly key,
  ) {}

  /** Has an operator create a profile, and signs in to it. */
  static async create({ admin, gateway }, name = `p-${randomId()}`, key = keyPair()) {
    const { id, profileUri } = await admin.create('profiles', { name, publicKey: publicPart(key) });
    return Object.assign(await new Owner(gateway, profileUri, key).signIn(), { id });
  }

  get name() {
    return this.profileUri.split('/').at(-1);
  }

  /** The same owner, through another gateway or from another address. */
  via(gateway) {
    return Object.assign(new Owner(gateway, this.profileUri, this.key), this, { gateway });
  }

  registration(fields = {}, key = this.key) {
    const request = { profile_uri: this.profileUri, device_id: 'phone', timestamp: freshStamp() };
    return sign({ ...request, ...fields }, key);
  }

  accessRequest(fields = {}, key = this.key) {
    return sign({ device_token: this.deviceToken, timestamp: freshStamp(), ...fields }, key);
  }

  auth(endpoint, body) {
    return send(this.gateway, 'POST', `${PME}/auth/${endpoint}`, body);
  }

  async signIn(deviceId = 'phone') {
    const registered = await this.auth('device', this.registration({ device_id: deviceId }));
    this.deviceToken = expecting(200, registered).device_token;
    const granted = await this.auth('access_token', this.accessRequest());
    this.accessToken = expecting(200, granted).access_token;
    return this;
  }

  manage(method, path, body?, headers = {}) {
    const authorization = `Bearer ${this.accessToken}`;
    return send(this.gateway, method, `${PME}/${path}`, body, { authorization, ...headers });
  }

  async post(post) {
    return expecting(200, await this.manage('POST', 'posts', post)).seqts;
  }

  async addKeys(set) {
    return expecting(200, await this.manage('POST', 'keys', set));
  }

  async messages(query = '') {
    return expecting(200, await this.manage('GET', `service/messages${query}`)).data;
  }

  upload(bytes, type?) {
    return this.manage('POST', 'media', formOf(bytes, type), FORM_TYPE);
  }

  prepare(fields) {
    const usual = { expires: stamp(Date.now() + 3_600_000), package: { from: 'owner' }, keys: {} };
    return this.manage('POST', 'connect/packages', { ...usual, ...fields });
  }

  /** Reads as anyone can. `tail` follows the profile's URI. */
  visit(tail = '', headers = {}) {
    return this.gateway.send('GET', `/spxp/${this.name}${tail}`, { headers });
  }

  async read(tail = '') {
    return expecting(200, await this.visit(tail));
  }

  /** Sends what a peer can. */
  receive(endpoint, message) {
    const body = typeof message === 'string' ? message : { ver: '0.3', ...message };
    return send(this.gateway, 'POST', `/spxp/${this.name}/${endpoint}`, body);
  }

  accept(establishId, endpoint = 'connectResponse') {
    const message = { type: 'connection_accept', establishId, package: { from: 'peer' } };
    return this.receive(endpoint, message);
  }

  /** Lists a new key under `@publish@`, and gives it. */
  async allowPosts(use, key = keyPair()) {
    await this.addKeys({ '@publish@': { [key.kid]: { [use]: JSON.stringify(key) } } });
    return key;
  }

  preparePost(key, fields = {}) {
    const request = { type: 'prepare_post', ver: '0.3', timestamp: freshStamp(), ...fields };
    return this.receive('publish', sign(request, key));
  }

  async tokenFor(key) {
    return expecting(200, await this.preparePost(key)).token;
  }

  contribute(post, token) {
    return this.receive('publish', { type: 'post', post, token });
  }
}
