import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './clean-up.js';
import { issueCertificate } from './issue-certificate.js';

/** A certificate for 127.0.0.1 that is its own authority, for a server and its clients alike. */
export interface TlsIdentity {
  caFile: string;
  certFile: string;
  keyFile: string;
  /** Both in one file, as MongoDB wants them. */
  pairFile: string;
  pem: { ca: string; cert: string; key: string };
}

export async function tlsIdentity(): Promise<TlsIdentity> {
  const { cert, key } = await issueCertificate(`CN=${randomUUID()}`, '01');
  const folder = temporaryFolder();
  const saved = (name: string, text: string): string => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  return {
    caFile: saved('ca.pem', cert),
    certFile: saved('cert.pem', cert),
    keyFile: saved('key.pem', key),
    pairFile: saved('pair.pem', `${cert}\n${key}`),
    pem: { ca: cert, cert, key },
  };
}
