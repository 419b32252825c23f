export const FORM = 'application/x-www-form-urlencoded';

export const basic = (name, password) =>
  `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`;

/** A RestAuth client, logged in as one service. */
export class Service {
  constructor(gateway, account) {
    Object.assign(this, account, { gateway });
  }

  /** A new service in a realm of its own, unless `fields` names one, so that it starts empty. */
  static async create({ admin, gateway }, fields = {}) {
    const name = `service-${admin.unique()}`;
    return new Service(gateway, await admin.create('services', { name, realm: name, ...fields }));
  }

  /** The same account, with another password or gateway. */
  with({ gateway = this.gateway, ...fields }) {
    return new Service(gateway, { ...this, ...fields });
  }

  /** A body that is not text or bytes goes as JSON. A header set to undefined is left out. */
  send(method, path, body?, headers = {}) {
    const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    return this.gateway.send(method, path, {
      body: isRaw ? body : JSON.stringify(body),
      headers: {
        authorization: basic(this.name, this.password),
        accept: 'application/json',
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
  }

  /** The status, and with a 404 what is missing: `204`, `'404 user'`. */
  async outcome(method, path, body?, headers?) {
    const { status, headers: got } = await this.send(method, path, body, headers);
    return status === 404 ? `404 ${got['resource-type']}` : status;
  }

  async read(path) {
    const { status, body } = await this.send('GET', path);
    expect({ path, status }).toEqual({ path, status: 200 });
    return body;
  }

  /** Sends each `[method, path, body?, outcome]` in turn, and holds it to its outcome. */
  async expectEach(...steps) {
    for (const step of steps) {
      const request = step.slice(0, -1);
      expect([...request, await this.outcome(...request)]).toEqual(step);
    }
  }

  addUsers(...users) {
    return this.expectEach(...users.map((user) => ['POST', '/users/', { user }, 201]));
  }

  addGroups(...groups) {
    return this.expectEach(...groups.map((group) => ['POST', '/groups/', { group }, 201]));
  }
}
