import { Refusal } from '@doorward/errors';

export type Status = 'inactive' | 'active' | 'suspended' | 'revoked';

const MOVES: Record<Status, readonly Status[]> = {
  inactive: ['active', 'suspended', 'revoked'],
  active: ['suspended', 'revoked'],
  suspended: ['active', 'revoked'],
  revoked: [],
};

export const STATUSES = Object.keys(MOVES) as Status[];

export function parseStatus(text: string): Status {
  const status = STATUSES.find((each) => each === text.toLowerCase());
  if (!status) throw new Refusal('invalid', `The status must be one of ${STATUSES.join(', ')}.`);
  return status;
}

export function isAccepted(status: Status): boolean {
  return status === 'inactive' || status === 'active';
}

export function mayMove(from: Status, to: Status): boolean {
  return MOVES[from].includes(to);
}
