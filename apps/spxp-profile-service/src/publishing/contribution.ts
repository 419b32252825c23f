import { Refusal } from '@doorward/errors';
import type { Block, Document } from '../documents/document.js';
import type { PublicKey } from '../signatures/public-key.js';
import { asProof, signatureOf } from '../signatures/signature.js';
import type { JsonObject } from '../wire/json-object.js';

/** What a token allows: the key that obtained it, for each use that it is still listed under. */
export type Rights = Partial<Record<'public' | 'private', PublicKey>>;

const refuse = (problem: string): Refusal => new Refusal('forbidden', problem);

/** RFC 7516 encodes `aad`, while Core 15.2 can be read as the bare token. Both bind it. */
function carries(token: string, { text }: Block): boolean {
  const aad: unknown = text.startsWith('{') && (JSON.parse(text) as { aad?: unknown }).aad;
  return aad === token || aad === Buffer.from(token).toString('base64url');
}

/** Core 15.2: each part of a contributed post must be allowed by its token, and bound to it. */
export function assertBound(sent: JsonObject, post: Document, token: string, rights: Rights): void {
  if (post.members === '' && post.blocks.length === 0) {
    throw new Refusal('invalid', 'post must not be empty.');
  }
  if (post.members !== '') {
    if (!rights.public) throw refuse('The token allows a post with no member but private.');
    const signature = asProof(() => signatureOf(sent));
    if (signature.aad !== token) throw refuse('post.signature.aad must be the token.');
    if (!signature.isBy(rights.public)) {
      throw refuse('The post is not signed by the key that obtained the token.');
    }
  }
  if (post.blocks.length > 0) {
    if (!rights.private) throw refuse('The token allows a post without private.');
    if (!post.blocks.every((block) => carries(token, block))) {
      throw refuse('Each private block must be a JSON JWE with the token as its aad.');
    }
  }
}
