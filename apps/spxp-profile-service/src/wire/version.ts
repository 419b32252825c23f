import type { JsonObject } from './json-object.js';

/** The documents are headed 0.4, but their text, their examples and the clients say this. */
export const VERSION = '0.3';

/** A client names the newest version that it knows, so a later one is no reason to refuse it. */
export function versionOf(message: JsonObject): string {
  const version = message.string('ver');
  const [, major, minor] = /^(\d{1,4})\.(\d{1,4})(?:\.\d{1,4})?$/.exec(version) ?? [];
  if (Number(major) > 0 || Number(minor) >= 3) return version;
  throw message.fault('ver', `must be ${VERSION} or later`);
}
