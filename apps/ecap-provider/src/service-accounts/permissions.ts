import { Refusal } from '@doorward/errors';

/** The names that the reference RestAuth server uses. */
export const PERMISSIONS = [
  'users_list',
  'user_create',
  'user_exists',
  'user_delete',
  'user_verify_password',
  'user_change_password',
  'props_list',
  'prop_create',
  'prop_get',
  'prop_set',
  'prop_delete',
  'groups_list',
  'groups_for_user',
  'group_create',
  'group_exists',
  'group_delete',
  'group_users',
  'group_add_user',
  'group_user_in_group',
  'group_remove_user',
  'group_groups_list',
  'group_add_group',
  'group_remove_group',
] as const;

export type Permission = (typeof PERMISSIONS)[number];

export const isPermission = (name: string): name is Permission =>
  PERMISSIONS.some((permission) => permission === name);

export function parsePermissions(names: readonly string[]): Permission[] {
  const unknown = names.find((name) => !isPermission(name));
  if (unknown !== undefined) {
    const shown = JSON.stringify(unknown.slice(0, 64));
    throw new Refusal('invalid', `permissions has ${shown}; there are ${PERMISSIONS.join(', ')}.`);
  }
  return PERMISSIONS.filter((permission) => names.includes(permission));
}
