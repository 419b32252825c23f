export { PERMISSIONS, type Permission } from './permissions.js';
export { AREAS, ROOT_POWERS, allows, whyNot } from './rights.js';
export type { Area, Need, Powers } from './rights.js';
