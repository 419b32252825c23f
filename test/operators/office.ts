import { Shop } from '../licences/shop.js';
import { keyPair, publicPart } from '../spxp/cryptography.js';
import { Owner, expecting, send } from '../spxp/owner.js';

export const SERVICES = ['ecap-provider', 'licence-service', 'spxp-profile-service'];

/** All four apps, with one directory for every protocol. It opens before the spec's first test. */
export class Office extends Shop {
  constructor(settings = {}) {
    super(
      { DOORWARD_LICENCE_REALM: 'default', DOORWARD_SPXP_SIGNUP_RATE_LIMIT: '1000', ...settings },
      SERVICES.slice(1),
    );
  }

  get admin() {
    return this.deployment.admin;
  }

  get kaa() {
    return this.deployment.kaa;
  }

  /** A new operator key, signed in. */
  async operator(rights, fields = {}) {
    const name = `key-${this.unique()}`;
    const key = await this.admin.create('operator-keys', { name, rights, ...fields });
    return Object.assign(await this.deployment.gateway.signIn(key.key), { key });
  }

  /** Reserves a profile's name as the sign-up page does, and gives the token that binds a key. */
  async reserve({ username, password }, name) {
    const { bytes } = await this.deployment.gateway.send('POST', '/spxp/.spxp-spe/register', {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: String(new URLSearchParams({ return_scheme: 'app', username, password, name })),
    });
    return /href="app:(\w+)"/.exec(bytes)[1];
  }

  bind(token, key = keyPair()) {
    const request = { token, publicKey: publicPart(key) };
    return send(this.deployment.gateway, 'POST', '/spxp/.spxp-spe/bind', request);
  }

  /** Someone with a password, a certificate, a licence session and a profile with a device. */
  async personWithEverything() {
    const person = await this.running();
    const certificate = await this.admin.newCertificate({ clientId: person.uuid });
    const key = keyPair();
    const token = await this.reserve(person, `of-${person.username}`);
    const { profileUri } = expecting(200, await this.bind(token, key));
    const owner = await new Owner(this.deployment.gateway, profileUri, key).signIn();
    return { ...person, certificate, owner };
  }

  /** What each protocol answers that person now. */
  async doorsOf(person) {
    return {
      password: await this.kaa.status('password', person),
      certificate: await this.kaa.status('certificate', person.certificate),
      heartbeat: (await this.beat(person.session)).status,
      profile: (await person.owner.manage('GET', 'service/info')).status,
      newDevice: (
        await person.owner.auth('device', person.owner.registration({ device_id: 'new' }))
      ).status,
    };
  }
}

export const ALL_OPEN = {
  password: 200,
  certificate: 200,
  heartbeat: 204,
  profile: 200,
  newDevice: 200,
};
export const ALL_SHUT = {
  password: 403,
  certificate: 403,
  heartbeat: 401,
  profile: 401,
  newDevice: 403,
};
