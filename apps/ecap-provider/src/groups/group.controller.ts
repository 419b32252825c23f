import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Groups } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { inBatches } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { normaliseName } from '@doorward/input';
import type { Actor, Call } from '@doorward/runtime';
import { DirectoryCache } from '../directory-cache.js';
import { OperatorService } from '../operators/operator.service.js';
import { UserService } from '../users/user.service.js';
import { identityOf, type Group } from './group.js';
import { GroupScopes } from './group-scopes.js';
import { GroupService } from './group.service.js';
import { Memberships } from './memberships.js';
import { endsOf, type Part } from './tie.js';
import { TieService } from './tie.service.js';

/** Groups as an operator sees them: all of them, and by ID. */
@Controller()
export class GroupController {
  constructor(
    private readonly groups: GroupService,
    private readonly scopes: GroupScopes,
    private readonly memberships: Memberships,
    private readonly ties: TieService,
    private readonly users: UserService,
    private readonly operators: OperatorService,
    private readonly cache: DirectoryCache,
  ) {}

  @Handles(Groups.create)
  async create(request: avro.GroupsCreateRequest, call: Call): Promise<avro.GroupView> {
    const actor = await this.admit(request.caller, call, 'write');
    const scope = await this.scopes.of(request.service, request.realm);
    return this.viewOf(await this.groups.save(actor, this.groups.draft(scope, request.name)));
  }

  @Handles(Groups.get)
  async get({ caller, id }: avro.GroupsGetRequest, call: Call): Promise<avro.GroupView> {
    await this.admit(caller, call, 'read');
    return this.viewOf(await this.groups.get(id));
  }

  @Handles(Groups.list)
  async list(
    { caller, realm, owner, name, paging }: avro.GroupsListRequest,
    call: Call,
  ): Promise<avro.GroupPage> {
    await this.admit(caller, call, 'read');
    let equal = realm === null ? [] : [realm];
    if (owner || name !== null) {
      const scope = await this.scopes.of(owner?.service ?? null, realm);
      equal = identityOf(scope, normaliseName(name ?? '')).slice(0, name === null ? 2 : 3);
    }
    const { items, next } = await this.groups.list(equal, paging);
    return { items: await this.viewsOf(items), next };
  }

  @Handles(Groups.search)
  async search(request: avro.GroupsSearchRequest, call: Call): Promise<avro.GroupPage> {
    await this.admit(request.caller, call, 'read');
    const { items, next } = await this.groups.search(request.realm, request.q, request.paging);
    return { items: await this.viewsOf(items), next };
  }

  @Handles(Groups.update)
  async update(
    { caller, id, name, owner }: avro.GroupsUpdateRequest,
    call: Call,
  ): Promise<avro.GroupView> {
    const actor = await this.admit(caller, call, 'write');
    const scope = owner && (await this.scopes.of(owner.service, (await this.groups.get(id)).realm));
    const fields = { ...(name !== null && { name }), ...(scope && { serviceId: scope.serviceId }) };
    return this.viewOf(await this.groups.update(actor, id, fields));
  }

  @Handles(Groups.delete)
  async delete({ caller, id }: avro.GroupsDeleteRequest, call: Call): Promise<void> {
    await this.groups.delete(await this.admit(caller, call, 'write'), id);
  }

  @Handles(Groups.listMembers)
  async listMembers(
    { caller, id, paging }: avro.GroupsListMembersRequest,
    call: Call,
  ): Promise<avro.GroupMemberPage> {
    await this.admit(caller, call, 'read');
    return this.memberships.membersOf(await this.groups.get(id), paging);
  }

  @Handles(Groups.setMember)
  async setMember(
    { caller, id, userId, isMember }: avro.GroupsSetMemberRequest,
    call: Call,
  ): Promise<void> {
    const actor = await this.admit(caller, call, 'write');
    await this.setPart(actor, await this.groups.get(id), await this.users.get(userId), isMember);
  }

  @Handles(Groups.listSubgroups)
  async listSubgroups(
    { caller, id }: avro.GroupsListSubgroupsRequest,
    call: Call,
  ): Promise<avro.GroupView[]> {
    await this.admit(caller, call, 'read');
    return this.viewsOf(await this.memberships.subgroupsOf(await this.groups.get(id)));
  }

  @Handles(Groups.setSubgroup)
  async setSubgroup(
    { caller, id, subgroupId, isSubgroup }: avro.GroupsSetSubgroupRequest,
    call: Call,
  ): Promise<void> {
    const actor = await this.admit(caller, call, 'write');
    await this.setPart(
      actor,
      await this.groups.get(id),
      await this.groups.get(subgroupId),
      isSubgroup,
    );
  }

  @Handles(Groups.listOfUser)
  async listOfUser(
    { caller, userId }: avro.GroupsListOfUserRequest,
    call: Call,
  ): Promise<avro.GroupView[]> {
    await this.admit(caller, call, 'read');
    return this.viewsOf(await this.memberships.groupsOf((await this.users.get(userId)).id));
  }

  private async admit(caller: avro.Caller, call: Call, access: 'read' | 'write'): Promise<Actor> {
    const actor = await this.operators.admit(caller, call, `directory:${access}`);
    await this.cache.catchUp();
    return actor;
  }

  private async setPart(
    actor: Actor,
    group: Group,
    part: Part & { realm: string },
    isIn: boolean,
  ): Promise<void> {
    if (part.realm !== group.realm) {
      throw new Refusal('conflict', 'A group holds only users and groups of its own realm.');
    }
    const ends = endsOf(group.id, part);
    await (isIn ? this.ties.tie(actor, [ends]) : this.ties.untie(actor, ends));
  }

  private async viewOf(group: Group): Promise<avro.GroupView> {
    return { ...group, service: (await this.groups.serviceNameOf(group)) ?? null };
  }

  private viewsOf(groups: Group[]): Promise<avro.GroupView[]> {
    return inBatches(groups, (group) => this.viewOf(group));
  }
}
