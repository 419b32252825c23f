import { createHash } from 'node:crypto';
import type { Credential } from '../credentials/credential.js';
import { comparableName, type DistinguishedName } from './distinguished-name.js';

/** It does not expire here: ECAP leaves signature, chain and dates to the consumer. */
export interface Certificate extends Credential {
  readonly realm: string;
  /** For people. Lookups go by `identity`. */
  readonly issuer: string;
  /** In decimal. */
  readonly serialNumber: string;
  readonly identity: string;
  readonly clientId: string | null;
}

/** Unique across realms, since CAP resolves the tenant from issuer and serial alone. */
export function identityOf(issuer: DistinguishedName, serial: bigint): string {
  return createHash('sha256')
    .update(`${serial}:${comparableName(issuer)}`)
    .digest('base64url');
}

/** What people know it by. */
export const nameOf = ({ clientId, serialNumber }: Certificate): string => clientId ?? serialNumber;
