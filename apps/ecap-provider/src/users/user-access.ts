import { Inject, Injectable } from '@nestjs/common';
import type { Ended, UserLogin } from '@doorward/contracts';
import { assertAllowed, type Admitted } from '@doorward/directory';
import { SETTINGS, type Settings } from '@doorward/runtime';
import { nameOf } from '../certificates/certificate.js';
import { CertificateService } from '../certificates/certificate.service.js';
import { ServiceAccountRepository } from '../service-accounts/service-account.repository.js';
import { UserService } from './user.service.js';

/** Where a user gets in, and the end of that. Their certificates are those with their client ID. */
@Injectable()
export class UserAccess {
  constructor(
    private readonly users: UserService,
    private readonly certificates: CertificateService,
    private readonly services: ServiceAccountRepository,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** Those that check passwords of the user's realm, whatever the user's status is. */
  async loginsOf(id: string): Promise<UserLogin[]> {
    const { realm } = await this.users.get(id);
    const logins: UserLogin[] = [{ protocol: 'cap', name: realm }];
    const { ecapRealm, ecapInstance } = this.settings;
    if (realm === ecapRealm) logins.unshift({ protocol: 'ecap', name: ecapInstance });
    for await (const services of this.services.ofRealm(realm)) {
      const asking = services.filter((it) => it.permissions.includes('user_verify_password'));
      logins.push(...asking.map(({ name }) => ({ protocol: 'restauth', name })));
    }
    return logins;
  }

  /** Suspends the user, which ends their licence sessions too, and then their certificates. */
  async end(by: Admitted, id: string): Promise<Ended[]> {
    const { username, realm, clientId, status } = await this.users.get(id);
    // Also where it is in force: this may repeat a call that broke off before its announcement.
    await this.users.setStatus(by, id, status === 'revoked' ? status : 'suspended');
    const ended = [{ type: 'user', id, name: username }];

    for (const certificate of await this.certificates.ofClient(realm, clientId)) {
      if (certificate.status === 'revoked') continue;
      assertAllowed(by, 'devices:write', 'The user is suspended, but their certificates are not.');
      await this.certificates.setStatus(by, certificate.id, 'suspended');
      ended.push({ type: 'certificate', id: certificate.id, name: nameOf(certificate) });
    }
    return ended;
  }
}
