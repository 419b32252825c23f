import { Body, Controller, Delete, Get, Param, Post, Put, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { RestAuth } from '@doorward/contracts';
import { Exchange } from './exchange.js';
import { Route, isDryRun } from './route.js';

const names = z.array(z.string());
const Filter = z.object({ user: z.string().optional().describe("Only this user's groups") });
const NewGroup = z.strictObject({ group: z.string(), users: names.nullish() });
const GroupsOfUser = z.strictObject({ user: z.string(), groups: names });
const Member = z.strictObject({ user: z.string() });
const Members = z.strictObject({ users: names });
const Subgroup = z.strictObject({ group: z.string() });
const Subgroups = z.strictObject({ groups: names });

@ApiTags('RestAuth groups')
@Controller()
export class RestAuthGroupsController {
  constructor(private readonly exchange: Exchange) {}

  @Get('groups')
  @Route(200, "List this service's groups, or those that a user is in")
  async list(
    @Res() reply: FastifyReply,
    @Query({ schema: Filter }) { user }: z.infer<typeof Filter>,
  ): Promise<void> {
    const { exchange } = this;
    const answer = exchange.answering(reply);
    if (user !== undefined)
      answer.list(await exchange.ask(reply, RestAuth.listGroupsOfUser, { user }));
    else await answer.pagedList((cursor) => exchange.ask(reply, RestAuth.listGroups, { cursor }));
  }

  @Post(['groups', 'test/groups'])
  @Route(201, 'Create a group; under /test, only check that')
  async create(
    @Res() reply: FastifyReply,
    @Body({ schema: NewGroup }) { group, users }: z.infer<typeof NewGroup>,
  ): Promise<void> {
    const answer = this.exchange.answering(reply);
    const fields = { group, users: users ?? [], dryRun: isDryRun(reply) };
    answer.created('groups', await this.exchange.ask(reply, RestAuth.createGroup, fields));
  }

  @Put('groups')
  @Route(204, "Replace a user's groups in this service")
  setOfUser(
    @Res() reply: FastifyReply,
    @Body({ schema: GroupsOfUser }) body: z.infer<typeof GroupsOfUser>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.setGroupsOfUser, body);
  }

  @Get('groups/:group')
  @Route(204, 'Whether a group exists')
  check(@Res() reply: FastifyReply, @Param('group') group: string): Promise<void> {
    return this.exchange.perform(reply, RestAuth.checkGroup, { group });
  }

  @Delete('groups/:group')
  @Route(204, 'Delete a group')
  delete(@Res() reply: FastifyReply, @Param('group') group: string): Promise<void> {
    return this.exchange.perform(reply, RestAuth.deleteGroup, { group });
  }

  @Get('groups/:group/users')
  @Route(200, "List a group's members, inherited ones included")
  listMembers(@Res() reply: FastifyReply, @Param('group') group: string): Promise<void> {
    return this.exchange
      .answering(reply)
      .pagedList((cursor) => this.exchange.ask(reply, RestAuth.listMembers, { group, cursor }));
  }

  @Post('groups/:group/users')
  @Route(204, 'Add a user to a group')
  addMember(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Body({ schema: Member }) { user }: z.infer<typeof Member>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.addMember, { group, user });
  }

  @Put('groups/:group/users')
  @Route(204, "Replace a group's own members")
  setMembers(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Body({ schema: Members }) { users }: z.infer<typeof Members>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.setMembers, { group, users });
  }

  @Get('groups/:group/users/:user')
  @Route(204, 'Whether a user is in a group')
  checkMember(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Param('user') user: string,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.checkMember, { group, user });
  }

  @Delete('groups/:group/users/:user')
  @Route(204, 'Take a user out of a group')
  removeMember(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Param('user') user: string,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.removeMember, { group, user });
  }

  @Get('groups/:group/groups')
  @Route(200, "List a group's subgroups")
  async listSubgroups(@Res() reply: FastifyReply, @Param('group') group: string): Promise<void> {
    const answer = this.exchange.answering(reply);
    answer.list(await this.exchange.ask(reply, RestAuth.listSubgroups, { group }));
  }

  @Post('groups/:group/groups')
  @Route(204, "Let another group inherit this one's members")
  addSubgroup(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Body({ schema: Subgroup }) body: z.infer<typeof Subgroup>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.addSubgroup, { group, subgroup: body.group });
  }

  @Put('groups/:group/groups')
  @Route(204, "Replace a group's subgroups in this service")
  setSubgroups(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Body({ schema: Subgroups }) body: z.infer<typeof Subgroups>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.setSubgroups, { group, subgroups: body.groups });
  }

  @Get('groups/:group/groups/:subgroup')
  @Route(204, 'Whether a group is a direct subgroup of another')
  checkSubgroup(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Param('subgroup') subgroup: string,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.checkSubgroup, { group, subgroup });
  }

  @Delete('groups/:group/groups/:subgroup')
  @Route(204, 'End that inheritance')
  removeSubgroup(
    @Res() reply: FastifyReply,
    @Param('group') group: string,
    @Param('subgroup') subgroup: string,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.removeSubgroup, { group, subgroup });
  }
}
