import type { PublicUrl } from '../http/public-url.js';

// Owners sign these paths into their documents, so they can never change.
export const PROFILES = 'spxp';
export const MANAGEMENT = `${PROFILES}/.spxp-pme`;
export const REGISTER = `${PROFILES}/.spxp-spe/register`;
export const BIND = `${PROFILES}/.spxp-spe/bind`;
export const MEDIA = `${PROFILES}/media`;
export const DISCOVERY = '.well-known/spxp/spe-discovery';

export const profileUriOf = ({ base }: PublicUrl, name: string): string =>
  `${base}/${PROFILES}/${name}`;

/** Relative to the profile URI, which does not end in a slash. */
export function endpointsOf(name: string): Record<string, string> {
  const endpoints = ['friends', 'posts', 'keys', 'connect', 'connectResponse', 'publish'];
  return Object.fromEntries(endpoints.map((it) => [`${it}Endpoint`, `${name}/${it}`]));
}
