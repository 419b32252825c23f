import { Refusal } from '@doorward/errors';
import { keyIdsOf } from '../keys/jwe.js';
import type { JsonObject } from '../wire/json-object.js';
import { partsOf } from '../wire/json-text.js';

/** An element of `private`, as written, with the keys that open it. */
export interface Block {
  readonly text: string;
  readonly kids: readonly string[];
}

/** A root, a friends list, a post or a message, taken apart where readers differ. */
export interface Document {
  /** The members that everyone gets, as written, without the braces. */
  readonly members: string;
  readonly blocks: readonly Block[];
}

/** The keys that a reader can get, or `all` where nothing is withheld. */
export type Sight = ReadonlySet<string> | 'all';

/** `dropped` names the members that are the server's to set. */
export function documentOf(object: JsonObject, dropped: string[] = []): Document {
  const privates = object.members.filter(({ name }) => name === 'private');
  if (privates.length > 1 || privates.some(({ value }) => !/^(\[|null)/.test(value))) {
    throw new Refusal('invalid', 'private must be one array.');
  }
  const shared = object.members.filter(({ name }) => name !== 'private' && !dropped.includes(name));
  return {
    members: shared.map(({ text }) => text).join(),
    blocks: partsOf(privates[0]?.value ?? '[]').map((text) => ({
      text,
      kids: keyIdsOf(JSON.parse(text)),
    })),
  };
}

export function keyIdsOfBlocks({ blocks }: Document): string[] {
  return [...new Set(blocks.flatMap(({ kids }) => kids))];
}

export function sizeOf({ members, blocks }: Document): number {
  return blocks.reduce(
    (sum, { text }) => sum + Buffer.byteLength(text),
    Buffer.byteLength(members),
  );
}

/** Core 13: the JSON that a reader gets. No signature covers `private`, so it may be thinned. */
export function formatDocument({ members, blocks }: Document, sight: Sight, lead = ''): string {
  const visible = blocks.filter(({ kids }) => sight === 'all' || kids.some((id) => sight.has(id)));
  const privates =
    visible.length > 0 ? `"private":[${visible.map(({ text }) => text).join()}]` : '';
  return `{${[lead, members, privates].filter(Boolean).join()}}`;
}
