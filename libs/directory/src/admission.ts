import type { Caller, OperatorPowers } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { whyNot, type Need, type Powers } from '@doorward/rights';
import type { Actor, Call } from '@doorward/runtime';

/** An operator who may do what they asked for. */
export type Admitted = Actor & Powers;

export function admitted(
  operator: Powers & Pick<OperatorPowers, 'name'>,
  { address }: Caller,
  call: Call,
  need: Need,
): Admitted {
  const problem = whyNot(operator, need);
  if (problem) throw new Refusal('forbidden', problem, { code: 'lacks-right' });
  const { name, isRoot, rights, readOnly } = operator;
  return { ...call, name, address, isRoot, rights, readOnly };
}
