import { Refusal } from '@doorward/errors';

/** Core 12.1: a group or a round. */
export const isId = (text: string): boolean => /^[\w-]{1,255}$/.test(text);

/** A reader key or an establishId, which may also hold dots. */
export const isDottedId = (text: string): boolean => /^[\w.-]{1,255}$/.test(text);

/** Whether a reader could name this key, or reach it. */
export const isKeyId = (text: string): boolean => /^[^,\p{Cc}\p{Cs}]{1,511}$/u.test(text);

/** What the rounds of a group have in common: all before the last dot. */
export function familyOf(kid: string): string {
  const dot = kid.lastIndexOf('.');
  return dot === -1 ? kid : kid.slice(0, dot);
}

export function assertFewKeyIds(holder: string, count: number, max: number): void {
  if (count <= max) return;
  const problem = `${holder} may name ${max} keys at most (DOORWARD_SPXP_MAX_KEY_IDS).`;
  throw new Refusal('too-large', problem);
}

/** The IDs in a `reader` or `request` parameter. */
export function keyIdsIn(parameter: string, list: string | null, max: number): string[] {
  const ids = new Set((list ?? '').split(',').map((id) => id.trim()));
  assertFewKeyIds(parameter, ids.size, max);
  return [...ids].filter(isKeyId);
}
