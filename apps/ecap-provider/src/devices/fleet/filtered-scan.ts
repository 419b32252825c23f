import { z } from 'zod';
import type { Paging, StatusCounts } from '@doorward/contracts';
import { cursorOfPlace, foreignCursor, placeOf } from '@doorward/store';
import type { Bounds, Collection, Page, Stored } from '@doorward/store';
import { STATUSES } from '../../credentials/status.js';
import type { DeviceCredential } from './device-credential.js';
import type { Filter } from './filter.js';
import { plansFor, type FleetIndex, type Plan } from './fleet-indexes.js';

/** What one call may spend on entries that do not match. A seek costs as much as this many. */
const [MAX_PASSED_OVER, SEEK_COST] = [5000, 50];
const BATCH = 500;
const COUNT_MS = 500;
/** Where several indexes could serve, each is counted this far to find the narrowest. */
const ESTIMATE = 10_000;

/** A place in the scan: which plan, which of its ranges, and where in that. */
const Place = z.tuple([z.int(), z.enum(STATUSES), z.string().nullable(), z.string().nullable()]);
type Place = z.infer<typeof Place>;

/**
 * The credentials that match a filter, by status and then by owner. It reads the index of the
 * narrowest condition, and checks any others on what it finds there. Each call does bounded work.
 */
export class FilteredScan<T extends DeviceCredential> {
  private readonly plans: Plan[];
  private readonly statuses: typeof STATUSES;
  /** Whether all that the index gives matches. */
  private readonly isCovered: boolean;

  constructor(
    private readonly collection: Collection<T, FleetIndex>,
    private readonly filter: Filter,
    private readonly matches: (credential: T) => boolean,
  ) {
    this.plans = plansFor(filter);
    this.statuses = filter.status === null ? STATUSES : [filter.status];
    this.isCovered = this.plans.length === 1 && filter.replaced === null;
  }

  async page({ cursor, limit }: Paging): Promise<Page<Stored<T>>> {
    const items: Array<Stored<T>> = [];
    const batch = this.isCovered ? Math.min(limit + 1, BATCH) : BATCH;
    let spent = 0;
    for await (const [start, index, bounds] of this.ranges(await this.startOf(cursor))) {
      const [number, status, owner, within] = start;
      let cursorHere = (): string | null => within;
      const here = (): Page<Stored<T>> => ({
        items,
        next: cursorOfPlace([number, status, owner, cursorHere()]),
      });
      if ((spent += SEEK_COST) > MAX_PASSED_OVER) return here();
      const entries = this.collection.walk(index, { ...bounds, cursor: within, limit: batch });
      for await (const [credential, after] of entries) {
        const isMatch = this.matches(credential);
        if (isMatch ? items.length === limit : ++spent > MAX_PASSED_OVER) return here();
        if (isMatch) items.push(credential);
        cursorHere = after;
      }
    }
    return { items, next: null };
  }

  async count(cursor: string | null): Promise<StatusCounts> {
    const counts = { inactive: 0, active: 0, suspended: 0, revoked: 0 };
    const stopAt = performance.now() + COUNT_MS;
    if (this.isCovered) {
      let isLate = false;
      for await (const [place, index, bounds] of this.ranges(await this.startOf(cursor))) {
        if (isLate) return { ...counts, next: cursorOfPlace(place) };
        counts[place[1]] += await this.collection.count(index, bounds);
        isLate = performance.now() > stopAt;
      }
      return { ...counts, next: null };
    }
    let next = cursor;
    do {
      const page = await this.page({ cursor: next, limit: 2 * BATCH });
      for (const { status } of page.items) counts[status]++;
      ({ next } = page);
    } while (next !== null && performance.now() < stopAt);
    return { ...counts, next };
  }

  private async startOf(cursor: string | null): Promise<Place> {
    if (cursor) return placeOf(cursor, Place);
    const starts = this.plans.map((_, number): Place => [
      number,
      this.statuses[0] ?? 'inactive',
      null,
      null,
    ]);
    const sizes =
      starts.length > 1 ? await Promise.all(starts.map((it) => this.estimate(it))) : [0];
    return starts[sizes.indexOf(Math.min(...sizes))] as Place;
  }

  private async estimate(start: Place): Promise<number> {
    let size = 0;
    for await (const [, index, bounds] of this.ranges(start)) {
      size += SEEK_COST + (await this.collection.count(index, bounds, ESTIMATE));
      if (size >= ESTIMATE) return ESTIMATE;
    }
    return size;
  }

  /** From a place on. Times are in order only within an owner, so those take a range for each. */
  private async *ranges(from: Place): AsyncGenerator<[start: Place, FleetIndex, Bounds]> {
    const [number, firstStatus, firstOwner, within] = from;
    const plan = this.plans[number];
    if (!plan || !this.statuses.includes(firstStatus)) throw foreignCursor();
    const { index, prefix, times } = plan;
    for (const status of this.statuses.slice(this.statuses.indexOf(firstStatus))) {
      const isFirst = status === firstStatus;
      const owners =
        times && this.filter.owner === null
          ? this.collection.distinct(index, [status], (isFirst && firstOwner) || undefined)
          : [this.filter.owner];
      for await (const owner of owners) {
        const equal = [...prefix, status, ...(owner === null ? [] : [owner])];
        const place: Place = [
          number,
          status,
          owner,
          isFirst && owner === firstOwner ? within : null,
        ];
        yield [place, index, { equal, ...times }];
      }
    }
  }
}
