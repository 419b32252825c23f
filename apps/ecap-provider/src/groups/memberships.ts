import { Injectable } from '@nestjs/common';
import type { GroupMember, Paging } from '@doorward/contracts';
import { inBatches } from '@doorward/entities';
import type { Page } from '@doorward/store';
import { DirectoryCache } from '../directory-cache.js';
import type { UserName } from '../users/user.js';
import { UserRepository } from '../users/user.repository.js';
import type { Group } from './group.js';
import { GroupService } from './group.service.js';
import { reachable } from './reachable.js';
import { endsOf } from './tie.js';
import { TieRepository } from './tie.repository.js';

/** As the store sorts. */
const byBytes = (a: string, b: string): number => Buffer.from(a).compare(Buffer.from(b));

/**
 * Who is in a group. A subgroup inherits the members of its meta-groups, at any depth and across
 * services. The request must have brought the cache up to date.
 */
@Injectable()
export class Memberships {
  constructor(
    private readonly groups: GroupService,
    private readonly ties: TieRepository,
    private readonly users: UserRepository,
    private readonly cache: DirectoryCache,
  ) {}

  async includes(group: Group, user: UserName): Promise<boolean> {
    if (await this.isOwnMember(group, user)) return true;
    for await (const level of this.metaGroupsOf(group)) {
      if ((await inBatches(level, (meta) => this.isOwnMember(meta, user))).includes(true))
        return true;
    }
    return false;
  }

  /** A page may be short, or empty, without being the last. Its cursor is a username. */
  async membersOf(group: Group, { limit, cursor }: Paging): Promise<Page<GroupMember>> {
    const sources = new Set([group.id]);
    for await (const level of this.metaGroupsOf(group)) level.forEach(({ id }) => sources.add(id));
    const share = Math.ceil(limit / sources.size);
    const pages = await inBatches([...sources], (id) => this.ties.membersAfter(id, cursor, share));

    // Up to the end of the page that stops first, every source has been read.
    const ends = pages.flatMap(({ items, next }) => (next === null ? [] : items.slice(-1)));
    const horizon = ends.map(({ username }) => username).sort(byBytes)[0];
    const ties = pages.flatMap(({ items }) => items);
    const read = [...new Set(ties.map(({ username }) => username))].sort(byBytes);
    const complete = horizon === undefined ? read : read.slice(0, read.indexOf(horizon) + 1);
    const names = complete.slice(0, limit);

    const tied = new Set(ties.map(({ partId }) => partId));
    const own = new Set(pages[0]?.items.map(({ partId }) => partId));
    const members = await inBatches(names, async (username): Promise<GroupMember[]> => {
      const user = await this.users.findByName(group.realm, username);
      if (!user) return [];
      const { id } = user;
      if (username !== horizon)
        return tied.has(id) ? [{ id, username, inherited: !own.has(id) }] : [];
      // A page may have ended between the ties of a deleted user and of their namesake.
      if (!(await this.includes(group, user))) return [];
      return [{ id, username, inherited: !(await this.isOwnMember(group, user)) }];
    });
    const hasMore = horizon !== undefined || complete.length > limit;
    return { items: members.flat(), next: hasMore ? (names.at(-1) ?? null) : null };
  }

  /** In every service. */
  async groupsOf(userId: string): Promise<Group[]> {
    const own = (await this.ties.above(userId)).map(({ groupId }) => groupId);
    const groups: Group[][] = [];
    const walk = reachable(
      own,
      (id) => this.groups.live(id),
      (group) => this.subgroupIdsOf(group),
    );
    for await (const level of walk) groups.push(level);
    return sorted(groups.flat());
  }

  /** The direct ones, in every service. */
  async subgroupsOf(group: Group): Promise<Group[]> {
    const found = await inBatches(await this.subgroupIdsOf(group), (id) => this.groups.live(id));
    return sorted(found.filter((subgroup) => subgroup !== undefined));
  }

  private async isOwnMember({ id }: Group, user: UserName): Promise<boolean> {
    const load = async (): Promise<object | undefined> =>
      (await this.ties.find(endsOf(id, user))) && PRESENT;
    return (await this.cache.recall(['member', id, user.id], load)) !== undefined;
  }

  private async *metaGroupsOf(group: Group): AsyncGenerator<Group[]> {
    const above = async ({ id }: Group): Promise<string[]> =>
      (await this.cache.recall(['meta-groups', id], async () =>
        (await this.ties.above(id)).map(({ groupId }) => groupId),
      )) ?? [];
    yield* reachable(await above(group), (id) => this.groups.live(id), above);
  }

  private async subgroupIdsOf({ id }: Group): Promise<string[]> {
    return (await this.ties.subgroupsOf(id)).map(({ partId }) => partId);
  }
}

const PRESENT = {};

const sorted = (groups: Group[]): Group[] => groups.sort((a, b) => byBytes(a.name, b.name));
