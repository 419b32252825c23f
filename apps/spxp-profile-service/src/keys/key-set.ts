import { Refusal } from '@doorward/errors';
import { publicKeyOf, type PublicKey } from '../signatures/public-key.js';
import { JsonObject } from '../wire/json-object.js';
import { joinMembers } from '../wire/json-text.js';
import { wrappingKeyOf } from './jwe.js';
import { familyOf, isDottedId, isId } from './key-id.js';

/** PME 10: the audience under which the keys of contributors are listed. */
export const PUBLISH = '@publish@';

const JWK_DEPTH = 8;

/** Where a key stands in the three levels. Under PUBLISH: a key ID, and `public` or `private`. */
export interface KeyPath {
  readonly audience: string;
  readonly group: string;
  readonly round: string;
}

export type KeyContent =
  { readonly kid: string; readonly jwe: string } | { readonly publicKey: PublicKey };

export type NewKey = KeyPath & KeyContent;

/** Three levels of names, with a text at each leaf. Maps, since the names are users' text. */
export type KeyTree = Map<string, Map<string, Map<string, string>>>;

/** PME 8.3: `audience@establishId` means the keys of a prepared package. */
export function splitAudience(text: string): { audience: string; establishId?: string } {
  const at = text === PUBLISH ? -1 : text.lastIndexOf('@');
  if (at === -1) return { audience: text };
  return { audience: text.slice(0, at), establishId: text.slice(at + 1) };
}

/** Refuses a set that lacks the three levels. A leaf that is no string becomes an empty one. */
export function keyTreeOf(set: JsonObject): KeyTree {
  const level = <T>(object: JsonObject, read: (name: string) => T): Map<string, T> =>
    new Map(object.names.map((name) => [name, read(name)]));
  return level(set, (audience) => {
    const groups = set.object(audience);
    return level(groups, (group) => {
      const rounds = groups.object(group);
      return level(rounds, (round) => (rounds.isString(round) ? rounds.string(round) : ''));
    });
  });
}

export function formatKeyTree(tree: KeyTree): string {
  const format = (node: string | Map<string, unknown>): string =>
    typeof node === 'string'
      ? JSON.stringify(node)
      : `{${joinMembers([...node].map(([name, child]) => [name, format(child as typeof node)]))}}`;
  return format(tree);
}

export function setLeaf(tree: KeyTree, { audience, group, round }: KeyPath, text: string): void {
  const groups = tree.get(audience) ?? new Map<string, Map<string, string>>();
  const rounds = groups.get(group) ?? new Map<string, string>();
  tree.set(audience, groups.set(group, rounds.set(round, text)));
}

/** The leaves below one audience. */
export function leavesOf(tree: KeyTree, audience: string): Array<[KeyPath, string]> {
  return [...(tree.get(audience) ?? [])].flatMap(([group, rounds]) =>
    [...rounds].map(([round, text]): [KeyPath, string] => [{ audience, group, round }, text]),
  );
}

function publishingKey(path: KeyPath, text: string): NewKey | string {
  if (!['public', 'private'].includes(path.round))
    return 'error: the use must be public or private';
  try {
    const publicKey = publicKeyOf(JsonObject.parse(text, JWK_DEPTH, 'JWK'));
    if (publicKey.kid === path.group) return { ...path, publicKey };
    return 'err_invalid_jwk: its kid is not the one that it is listed under';
  } catch (error) {
    if (error instanceof Refusal) return `err_invalid_jwk: ${error.message}`;
    throw error;
  }
}

/** The key that a leaf holds, or else the outcome that says what is wrong with it. */
export function readKey(path: KeyPath, text: string): NewKey | string {
  const { audience, group, round } = path;
  if (audience === PUBLISH) return publishingKey(path, text);
  if (!isDottedId(audience) || !isId(group) || !isId(round)) {
    return 'error: an ID must have 1 to 255 characters of base64url';
  }
  const kid = wrappingKeyOf(text);
  if (kid === undefined) return 'err_invalid_jwk: not a compact JWE with dir, A256GCM and a kid';
  const isOfRound = familyOf(kid) === audience && isId(kid.slice(audience.length + 1));
  if (kid === audience || isOfRound) return { ...path, kid, jwe: text };
  return 'err_invalid_jwk: its kid is neither the audience nor a round of it';
}
