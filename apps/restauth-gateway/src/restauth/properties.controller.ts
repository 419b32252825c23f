import { Body, Controller, Delete, Get, Param, Post, Put, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { RestAuth } from '@doorward/contracts';
import { dictionaryOf, objectOf } from '../http/dictionary.js';
import { Exchange } from './exchange.js';
import { Route, isDryRun } from './route.js';

const NewProperty = z.strictObject({ prop: z.string(), value: z.string() });
const NewValue = z.strictObject({ value: z.string() });
const Properties = dictionaryOf();

@ApiTags('RestAuth properties')
@Controller()
export class RestAuthPropertiesController {
  constructor(private readonly exchange: Exchange) {}

  @Get('users/:user/props')
  @Route(200, "All of a user's properties")
  async list(@Res() reply: FastifyReply, @Param('user') user: string): Promise<void> {
    const answer = this.exchange.answering(reply);
    answer.dictionary(objectOf(await this.exchange.ask(reply, RestAuth.listProperties, { user })));
  }

  @Post(['users/:user/props', 'test/users/:user/props'])
  @Route(201, 'Create a property; under /test, only check that')
  async create(
    @Res() reply: FastifyReply,
    @Param('user') user: string,
    @Body({ schema: NewProperty }) { prop: name, value }: z.infer<typeof NewProperty>,
  ): Promise<void> {
    const answer = this.exchange.answering(reply);
    const fields = { user, property: { name, value }, dryRun: isDryRun(reply) };
    const written = await this.exchange.ask(reply, RestAuth.createProperty, fields);
    answer.created('users', written.user, 'props', written.name);
  }

  @Put('users/:user/props')
  @Route(204, 'Set several properties, all or none')
  merge(
    @Res() reply: FastifyReply,
    @Param('user') user: string,
    @Body({ schema: Properties }) properties: z.infer<typeof Properties>,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.mergeProperties, { user, properties });
  }

  @Get('users/:user/props/:prop')
  @Route(200, "A property's value")
  async get(
    @Res() reply: FastifyReply,
    @Param('user') user: string,
    @Param('prop') name: string,
  ): Promise<void> {
    const answer = this.exchange.answering(reply);
    answer.value(await this.exchange.ask(reply, RestAuth.getProperty, { user, name }));
  }

  @Put('users/:user/props/:prop')
  @Route(200, 'Set a property, and give the value that it had; 201 if it is new')
  async set(
    @Res() reply: FastifyReply,
    @Param('user') user: string,
    @Param('prop') name: string,
    @Body({ schema: NewValue }) { value }: z.infer<typeof NewValue>,
  ): Promise<void> {
    const answer = this.exchange.answering(reply);
    const written = await this.exchange.ask(reply, RestAuth.setProperty, {
      user,
      property: { name, value },
    });
    if (written.previous === null) answer.created('users', written.user, 'props', written.name);
    else answer.value(written.previous);
  }

  @Delete('users/:user/props/:prop')
  @Route(204, 'Delete a property')
  delete(
    @Res() reply: FastifyReply,
    @Param('user') user: string,
    @Param('prop') name: string,
  ): Promise<void> {
    return this.exchange.perform(reply, RestAuth.deleteProperty, { user, name });
  }
}
