import { Injectable } from '@nestjs/common';
import type { Paging } from '@doorward/contracts';
import { Bookkeeping } from '@doorward/entities';
import { Refusal, type RefusalKind } from '@doorward/errors';
import { InputRules } from '@doorward/input';
import type { Actor } from '@doorward/runtime';
import type { Page, Stored } from '@doorward/store';
import { readCertificate } from '@doorward/x509';
import { DEFAULT_REALM, assertAccepted, newCredential } from '../credentials/credential.js';
import { CredentialService } from '../credentials/credential.service.js';
import { RevocationEvents } from '../credentials/revocation-events.js';
import { identityOf, nameOf, type Certificate } from './certificate.js';
import { CertificateRepository } from './certificate.repository.js';
import { formatName, parseName } from './distinguished-name.js';
import { parseDecimalSerial, parseSerial } from './serial-number.js';

const BAD_ISSUER = 'issuer is not a distinguished name, such as CN=Device CA,O=Example.';

interface Presented {
  issuer: string;
  serialNumber: string;
}

export interface NewCertificate {
  pem: string | null;
  issuer: string | null;
  serialNumber: string | null;
  realm: string | null;
  clientId: string | null;
}

function presentedBy({ pem, issuer, serialNumber }: NewCertificate): Presented {
  if (pem !== null && issuer === null && serialNumber === null)
    return readCertificate(Buffer.from(pem), 'pem');
  if (pem === null && issuer !== null && serialNumber !== null) return { issuer, serialNumber };
  throw new Refusal('invalid', 'Give either pem, or issuer and serialNumber.');
}

@Injectable()
export class CertificateService extends CredentialService<Certificate> {
  constructor(
    private readonly certificates: CertificateRepository,
    private readonly rules: InputRules,
    private readonly events: RevocationEvents,
    books: Bookkeeping,
  ) {
    super('certificate', certificates, books);
  }

  /** Given a realm, the certificates of other realms are unknown. */
  async validate(presented: Presented, realm?: string): Promise<Certificate> {
    const found = await this.lookUp(presented, 'unauthenticated');
    const inRealm = realm === undefined || found?.realm === realm ? found : undefined;
    const certificate = await this.certificates.recordUse(inRealm, this.clock.now());
    if (!certificate) throw new Refusal('unauthenticated', 'The certificate is not known.');
    assertAccepted(certificate, 'certificate', this.clock.now());
    return certificate;
  }

  create(actor: Actor, request: NewCertificate): Promise<Certificate> {
    const presented = presentedBy(request);
    this.assertWithinLimits(presented);
    const issuer = parseName(presented.issuer);
    const serial = parseSerial(presented.serialNumber);
    if (!issuer) throw new Refusal('invalid', BAD_ISSUER);
    if (serial === undefined) {
      throw new Refusal('invalid', 'serialNumber must be decimal, or hex as 0x1F2E or 1F:2E.');
    }
    const { realm, clientId } = request;
    return this.add(
      actor,
      {
        ...newCredential(this.clock.now()),
        realm: this.rules.newName('realm', realm ?? DEFAULT_REALM),
        issuer: formatName(issuer),
        serialNumber: serial.toString(),
        identity: identityOf(issuer, serial),
        clientId: clientId === null ? null : this.rules.newName('clientId', clientId),
      },
      'A certificate with that issuer and serial number is already registered.',
    );
  }

  list(realm: string | null, paging: Paging): Promise<Page<Certificate>> {
    return this.certificates.list(realm, paging);
  }

  search(realm: string | null, start: string, paging: Paging): Promise<Page<Certificate>> {
    return this.certificates.search(realm, this.rules.name('q', start), paging);
  }

  ofClient(realm: string | null, clientId: string): Promise<Certificate[]> {
    return this.certificates.ofClient(realm ?? DEFAULT_REALM, clientId);
  }

  /** Looks a certificate up without using it. */
  find(pem: string): Promise<Certificate | undefined> {
    return this.lookUp(readCertificate(Buffer.from(pem), 'The text'), 'invalid');
  }

  protected override auditedAs(certificate: Certificate): object {
    return { name: nameOf(certificate) };
  }

  protected announce(certificates: Certificate[]): Promise<void> {
    return this.events.ofClients('certificate', certificates);
  }

  private lookUp(
    presented: Presented,
    ifMalformed: RefusalKind,
  ): Promise<Stored<Certificate> | undefined> {
    this.assertWithinLimits(presented);
    const issuer = parseName(presented.issuer);
    const serial = parseDecimalSerial(presented.serialNumber);
    if (!issuer) throw new Refusal(ifMalformed, BAD_ISSUER);
    if (serial === undefined) throw new Refusal(ifMalformed, 'serialNumber is not decimal.');
    return this.certificates.findByIdentity(identityOf(issuer, serial));
  }

  private assertWithinLimits({ issuer, serialNumber }: Presented): void {
    this.rules.name('issuer', issuer, 'maxIssuerLength');
    this.rules.name('serialNumber', serialNumber);
  }
}
