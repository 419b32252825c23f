import type { Finding } from '@doorward/contracts';
import { hasExpired, type Credential } from '../credentials/credential.js';

export type Verdict = Pick<Finding, 'accepted' | 'state' | 'reason'>;

export const refused = (state: string, reason: string): Verdict => ({
  accepted: false,
  state,
  reason,
});

/** What a credential's status means for the next request. */
export function verdictOn(credential: Credential, now: number): Verdict {
  const { status: state, expiresAt } = credential;
  if (hasExpired(credential, now)) {
    const end = new Date(expiresAt ?? now).toISOString();
    return refused('expired', `It expired at ${end}. Create a new one.`);
  }
  switch (state) {
    case 'inactive':
      return { accepted: true, state, reason: 'It is valid, and no request has used it yet.' };
    case 'active':
      return { accepted: true, state, reason: 'It is valid and has been used.' };
    case 'suspended':
      return refused(state, 'It is suspended. Resume it to let it in again.');
    case 'revoked':
      return refused(state, 'It is revoked, which is final. Create a new one.');
  }
}
