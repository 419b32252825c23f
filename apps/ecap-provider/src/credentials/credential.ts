import { newEntity, withFollowUp, type Change, type ManagedEntity } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { extended } from '@doorward/runtime';
import type { FollowUp } from '@doorward/store';
import { isAccepted, mayMove, type Status } from './status.js';

export { DEFAULT_REALM } from '@doorward/access/rights';

/** A revoked event that is still pending. */
export interface Revocation extends FollowUp {
  readonly kind: 'revocation';
  readonly credentialId: string;
  readonly correlationId: string;
}

/** What decides whether a credential is accepted. */
export interface Standing {
  readonly status: Status;
  readonly expiresAt?: number | null;
}

/** What tokens, passwords and certificates have in common. */
export interface Credential extends ManagedEntity, Standing {
  /** What consumers know it by, where that is not its ID. */
  readonly credentialId?: string;
  readonly followUps: readonly Revocation[];
}

export function newCredential(now: number): Credential {
  return extended(newEntity(now), { status: 'inactive' as const });
}

export function hasExpired({ expiresAt }: Pick<Standing, 'expiresAt'>, now: number): boolean {
  return (expiresAt ?? Infinity) <= now;
}

/** An expired credential is revoked from that moment, whether or not that is on record yet. */
export function statusAt(credential: Standing, now: number): Status {
  return hasExpired(credential, now) ? 'revoked' : credential.status;
}

/** False for one that a call had revoked before. Nothing changes a credential after that. */
export function isEndedByExpiry(credential: Credential, now: number): boolean {
  return hasExpired(credential, credential.status === 'revoked' ? credential.updatedAt : now);
}

export function assertAccepted(
  credential: Standing,
  noun: string,
  now: number,
  account?: string,
): void {
  if (isAccepted(statusAt(credential, now))) return;
  const state = hasExpired(credential, now) ? 'expired' : credential.status;
  throw new Refusal('forbidden', `The ${noun} is ${state}.`, { code: state, account });
}

/** Records, for the same write, that consumers must be told. */
export function withRevocationEvent<T extends Credential>(credential: T, change: Change): T {
  return withFollowUp(credential, change, {
    kind: 'revocation',
    credentialId: credential.credentialId ?? credential.id,
    correlationId: change.correlationId,
  });
}

/** Asking for the present status changes nothing. */
export function withStatus<T extends Credential>(credential: T, status: Status, change: Change): T {
  const present = statusAt(credential, change.at);
  if (present === status) return credential;
  if (!mayMove(present, status)) {
    throw new Refusal('conflict', `The status cannot go from ${present} to ${status}.`);
  }
  const moved = { ...credential, status, updatedAt: change.at };
  return isAccepted(status) ? moved : withRevocationEvent(moved, change);
}

export function afterFirstUse<T extends Credential>(credential: T, now: number): T {
  const isUnused = !credential.deleted && statusAt(credential, now) === 'inactive';
  return isUnused ? { ...credential, status: 'active', updatedAt: now } : credential;
}

export function afterExpiry<T extends Credential>(credential: T, change: Change): T {
  // Its expiry may have been put off since it was found.
  const isDue = credential.status !== 'revoked' && hasExpired(credential, change.at);
  if (credential.deleted || !isDue) return credential;
  return withRevocationEvent({ ...credential, status: 'revoked' }, change);
}

export function afterDeletion<T extends Credential>(credential: T, change: Change): T {
  if (credential.deleted) return credential;
  return withRevocationEvent({ ...credential, deleted: true }, change);
}
