import { Inject, Injectable } from '@nestjs/common';
import type { SpxpPaging } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { SETTINGS, type Call, type Settings } from '@doorward/runtime';
import type { Document, Sight } from '../documents/document.js';
import type { Line } from '../timelines/item.js';
import { formatPage, wantedBy } from '../timelines/paging.js';
import { TimelineReader } from '../timelines/timeline-reader.js';
import { TimelineWriter } from '../timelines/timeline-writer.js';
import { formatTimestamp, parseTimestamp } from '../wire/timestamp.js';
import { EVERYONE, audiencesOf } from './post.js';

const lineOf = (profileId: string): Line => ({ profileId, kind: 'posts' });

@Injectable()
export class PostService {
  constructor(
    private readonly reader: TimelineReader,
    private readonly writer: TimelineWriter,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** Gives its seqts. */
  async add(profileId: string, document: Document, { deadline }: Call): Promise<string> {
    const item = { document, audiences: audiencesOf(document, this.settings.spxpMaxKeyIds) };
    return formatTimestamp(await this.writer.append(lineOf(profileId), item, deadline));
  }

  /** Adds the one post that a publishing token, known by its `digest`, is good for. */
  async contribute(
    profileId: string,
    document: Document,
    digest: string,
    call: Call,
  ): Promise<void> {
    const item = { document, audiences: audiencesOf(document, this.settings.spxpMaxKeyIds) };
    if (!(await this.writer.appendOnce(lineOf(profileId), item, digest, call.deadline))) {
      throw new Refusal('forbidden', 'The token has been used.');
    }
  }

  async remove(profileId: string, seqts: string, { deadline }: Call): Promise<void> {
    if (!(await this.writer.remove(lineOf(profileId), parseTimestamp('seqts', seqts), deadline))) {
      throw new Refusal('not-found', 'There is no such post.');
    }
  }

  async page(profileId: string, sight: Sight, paging: SpxpPaging): Promise<string> {
    const audiences = sight === 'all' ? sight : new Set([EVERYONE, ...sight]);
    return formatPage(
      await this.reader.page(lineOf(profileId), audiences, wantedBy(paging)),
      sight,
    );
  }
}
