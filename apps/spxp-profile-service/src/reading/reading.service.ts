import { Inject, Injectable } from '@nestjs/common';
import type { SpxpDocumentKind, SpxpPaging } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { SETTINGS, type Settings } from '@doorward/runtime';
import { formatDocument, keyIdsOfBlocks, type Sight } from '../documents/document.js';
import { DocumentRepository } from '../documents/document.repository.js';
import { chainsTo, latestRounds, walk, type Reach } from '../keys/key-graph.js';
import { keyIdsIn } from '../keys/key-id.js';
import { formatKeyTree, setLeaf, type KeyTree } from '../keys/key-set.js';
import { KeyRepository, type RoundKey } from '../keys/key.repository.js';
import { PostService } from '../posts/post.service.js';

/** What a profile shows to whom. Nothing is cached, so a deleted key opens nothing from then on. */
@Injectable()
export class ReadingService {
  constructor(
    private readonly documents: DocumentRepository,
    private readonly keys: KeyRepository,
    private readonly posts: PostService,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  async document(
    profileId: string,
    kind: SpxpDocumentKind,
    reader: string | null,
  ): Promise<string> {
    const document = await this.documents.get(profileId, kind);
    if (!document) throw new Refusal('not-found', `The profile has not published its ${kind} yet.`);
    return formatDocument(document, await this.sightOf(profileId, reader));
  }

  async page(profileId: string, reader: string | null, paging: SpxpPaging): Promise<string> {
    return this.posts.page(profileId, await this.sightOf(profileId, reader), paging);
  }

  /** Core 12.2. */
  async wrappedKeys(
    profileId: string,
    reader: string | null,
    request: string | null,
  ): Promise<string> {
    if (!reader) throw new Refusal('invalid', 'reader is missing.');
    const reach = await this.reachOf(profileId, reader);
    const wanted = request
      ? keyIdsIn('request', request, this.settings.spxpMaxKeyIds)
      : [...latestRounds(reach), ...(await this.keysOfDocuments(profileId))];
    const tree: KeyTree = new Map();
    for (const key of chainsTo(wanted, reach)) setLeaf(tree, key, key.jwe);
    return formatKeyTree(tree);
  }

  private async keysOfDocuments(profileId: string): Promise<string[]> {
    const kinds = ['root', 'friends'] as const;
    const documents = await Promise.all(kinds.map((kind) => this.documents.get(profileId, kind)));
    return documents.flatMap((document) => (document ? keyIdsOfBlocks(document) : []));
  }

  private async sightOf(profileId: string, reader: string | null): Promise<Sight> {
    if (this.settings.spxpReaderFilter === 'off') return 'all';
    return new Set((await this.reachOf(profileId, reader)).keys());
  }

  private reachOf(profileId: string, reader: string | null): Promise<Reach<RoundKey>> {
    const readers = keyIdsIn('reader', reader, this.settings.spxpMaxKeyIds);
    return walk(readers, (family) => this.keys.wrappedByFamily(profileId, family));
  }
}
