import { Injectable } from '@nestjs/common';
import type { Sight } from '../documents/document.js';
import { newestOf, type Line, type Mark, type Span } from './item.js';
import { ItemRepository } from './item.repository.js';
import { ListingRepository } from './listing.repository.js';
import type { TimelinePage, Wanted } from './paging.js';

/** A page ends early rather than grow beyond this. It always has one item. */
const PAGE_BYTES = 8 * 1024 * 1024;

/** The first mark, and as many more as fit into a page. */
function portionOf(marks: Mark[]): Mark[] {
  let bytes = 0;
  return marks.filter(({ size }, i) => (bytes += size) <= PAGE_BYTES || i === 0);
}

@Injectable()
export class TimelineReader {
  constructor(
    private readonly items: ItemRepository,
    private readonly listings: ListingRepository,
  ) {}

  /** The newest items that are listed for an audience in sight. */
  async page(line: Line, sight: Sight, { max, from, to }: Wanted): Promise<TimelinePage> {
    const items: TimelinePage['items'] = [];
    let bytes = 0;
    // The scans below are no snapshot. What arrives during them waits for the next page, or one
    // scan could find an item whose predecessor another has missed.
    let end = Math.min(to, (await this.items.last(line))?.seqts ?? -1);
    while (from <= end) {
      const limit = max + 1 - items.length;
      const marks = await this.marks(line, sight, { from, to: end }, limit);
      const portion = portionOf(marks);
      for (const item of await Promise.all(portion.map((it) => this.items.get(line, it.seqts)))) {
        if (!item?.document) continue;
        bytes += item.size;
        const isFull = items.length === max || (items.length > 0 && bytes > PAGE_BYTES);
        if (isFull) return { items, more: true };
        items.push({ seqts: item.seqts, document: item.document });
      }
      if (marks.length < limit && portion.length === marks.length) break;
      end = (portion.at(-1)?.seqts ?? 0) - 1;
    }
    return { items, more: false };
  }

  /** In this order an item is found even if its listings are written in between. */
  async marks(line: Line, sight: Sight, span: Span, limit: number): Promise<Mark[]> {
    const unlisted: Mark[] = [];
    for await (const items of this.items.unlisted(line, span)) {
      for (const { seqts, size, audiences } of items) {
        if (sight === 'all' || audiences.some((it) => sight.has(it)))
          unlisted.push({ seqts, size });
      }
    }
    return newestOf(
      [...unlisted, ...(await this.listings.newest(line, sight, span, limit))],
      limit,
    );
  }
}
