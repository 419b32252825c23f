import { hash } from 'node:crypto';
import { Refusal } from '@doorward/errors';
import type { Principal } from '../../credentials/kicks.js';

/** A login within this time of the last one that is on record needs no write. */
const PRECISION_MS = 1000;
const MAX_SPELLINGS = 8;
/** A client that makes up an ID for each connection must not fill the store. */
const MAX_CLIENT_IDS = 32;

export interface AdmissionAtBroker {
  readonly brokerId: string;
  /** As the broker knows them. A user's name may come in several spellings. */
  readonly usernames: readonly string[];
  readonly admittedAt: number;
  /** The IDs of its claims, the one that was used last at the end. */
  readonly claims: readonly string[];
}

/** Where an endpoint or a user has been let in, and so where a revocation must reach. */
export interface Admission {
  readonly id: string;
  readonly principal: Principal;
  readonly brokers: readonly AdmissionAtBroker[];
  /** When to see whether its principal still exists. */
  readonly reviewAt: number | null;
}

const hashOf = (parts: string[]): string => hash('sha256', JSON.stringify(parts), 'base64url');

export const admissionIdOf = (principal: Principal): string =>
  hashOf('userId' in principal ? [principal.userId] : [principal.appName, principal.endpointId]);

export const claimIdOf = (brokerId: string, clientId: string): string =>
  hashOf([brokerId, clientId]);

export const claimsOf = ({ brokers }: Admission): string[] =>
  brokers.flatMap(({ claims }) => claims);

export interface Login {
  brokerId: string;
  username: string;
  claimId: string | null;
}

export function afterLogin(
  admission: Admission,
  { brokerId, username, claimId }: Login,
  now: number,
): Admission {
  const known = admission.brokers.find((it) => it.brokerId === brokerId);
  const { usernames = [], claims = [], admittedAt = 0 } = known ?? {};
  const isKnown = usernames.includes(username) && (claimId === null || claims.includes(claimId));
  if (isKnown && now - admittedAt < PRECISION_MS) return admission;

  const entry = {
    brokerId,
    usernames: [...new Set([...usernames, username])],
    claims:
      claimId === null
        ? claims
        : [...claims.filter((it) => it !== claimId), claimId].slice(-MAX_CLIENT_IDS),
    admittedAt: Math.max(now, admittedAt),
  };
  if (entry.usernames.length > MAX_SPELLINGS) {
    throw new Refusal(
      'forbidden',
      `This user has logged in under ${MAX_SPELLINGS} spellings. Use one of those.`,
    );
  }
  return { ...admission, brokers: [...admission.brokers.filter((it) => it !== known), entry] };
}
