import { Body, Controller, Delete, Get, Param, Post, Put, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { RestAuth } from '@doorward/contracts';
import { dictionaryOf } from '../http/dictionary.js';
import { Exchange } from './exchange.js';
import { Route, isDryRun } from './route.js';

const groups = z.array(z.string()).nullish();
const NewUser = z.strictObject({
  user: z.string(),
  password: z.string().nullable().default(null),
  properties: dictionaryOf().nullish(),
  groups,
});
const Login = z.strictObject({ password: z.string().nullable(), groups });
const NewPassword = z.strictObject({ password: z.string().nullable().default(null) });

@ApiTags('RestAuth users')
@Controller()
export class RestAuthUsersController {
  constructor(private readonly exchange: Exchange) {}

  @Get('users')
  @Route(200, 'List all users')
  list(@Res() reply: FastifyReply): Promise<void> {
    return this.exchange
      .answering(reply)
      .pagedList((cursor) => this.exchange.ask(reply, RestAuth.listUsers, { cursor }));
  }

  @Post(['users', 'test/users'])
  @Route(201, 'Create a user; under /test, only check that')
  async create(
    @Res() reply: FastifyReply,
    @Body({ schema: NewUser }) body: z.infer<typeof NewUser>,
  ): Promise<void> {
    const answer = this.exchange.answering(reply);
    const fields = {
      ...body,
      properties: body.properties ?? [],
      groups: body.groups ?? [],
      dryRun: isDryRun(reply),
    };
    answer.created('users', await this.exchange.ask(reply, RestAuth.createUser, fields));
  }

  @Get('users/:user')
  @Route(204, 'Whether a user exists')
  check(@Res() reply: FastifyReply, @Param('user') user: string): Promise<void> {
    return this.exchange.perform(reply, RestAuth.checkUser, { user });
  }

  @Post('users/:user')
  @Route(204, "Verify a user's password")
  verifyPassword(
    @Res() reply: FastifyReply,
    @Param('user') user: string,
    @Body({ schema: Login }) { password, groups = null }: z.infer<typeof Login>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.verifyPassword, { user, password, groups });
  }

  @Put('users/:user')
  @Route(204, "Change or remove a user's password")
  setPassword(
    @Res() reply: FastifyReply,
    @Param('user') user: string,
    @Body({ schema: NewPassword }) { password }: z.infer<typeof NewPassword>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.setPassword, { user, password });
  }

  @Delete('users/:user')
  @Route(204, 'Delete a user')
  delete(@Res() reply: FastifyReply, @Param('user') user: string): Promise<void> {
    return this.exchange.perform(reply, RestAuth.deleteUser, { user });
  }
}
