/** What an operator key can be given. */
export const AREAS = [
  'devices',
  'directory',
  'licences',
  'master-keys',
  'profiles',
  'audit',
] as const;

export type Area = (typeof AREAS)[number];

/** What an operation demands of its caller. `any` is met by whoever is signed in. */
export type Need = `${Area}:${'read' | 'write'}` | 'root' | 'any';

export interface Powers {
  readonly isRoot: boolean;
  /** Texts, since a newer replica may know more areas. */
  readonly rights: readonly string[];
  readonly readOnly: boolean;
}

export const ROOT_POWERS: Powers = { isRoot: true, rights: AREAS, readOnly: false };

/** Undefined if the need is met. */
export function whyNot({ isRoot, rights, readOnly }: Powers, need: Need): string | undefined {
  if (isRoot || need === 'any') return undefined;
  if (need === 'root') return 'Only the root key may do this.';
  const [area = '', access] = need.split(':');
  if (!rights.includes(area)) return `This operator key lacks the right ${area}.`;
  return readOnly && access === 'write' ? 'This operator key is read-only.' : undefined;
}

export const allows = (powers: Powers, need: Need): boolean => whyNot(powers, need) === undefined;
