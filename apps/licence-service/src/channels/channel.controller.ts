import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Channels } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { DirectoryClient } from '@doorward/directory';
import type { Call } from '@doorward/runtime';
import { ChannelService } from './channel.service.js';

@Controller()
export class ChannelController {
  constructor(
    private readonly channels: ChannelService,
    private readonly operators: DirectoryClient,
  ) {}

  @Handles(Channels.create)
  async create(request: avro.ChannelsCreateRequest, call: Call): Promise<avro.ChannelView> {
    const { caller, channel, orgId } = request;
    return this.channels.create(
      await this.operators.admit(caller, call, 'master-keys:write'),
      channel,
      orgId,
    );
  }

  @Handles(Channels.setOrgId)
  async setOrgId(request: avro.ChannelsSetOrgIdRequest, call: Call): Promise<avro.ChannelView> {
    const actor = await this.operators.admit(request.caller, call, 'master-keys:write');
    return this.channels.setOrgId(actor, request.id, request.orgId);
  }

  @Handles(Channels.list)
  async list(request: avro.ChannelsListRequest, call: Call): Promise<avro.ChannelPage> {
    await this.operators.admit(request.caller, call, 'master-keys:read');
    return this.channels.list(request.channel, request.paging);
  }

  @Handles(Channels.get)
  async get({ caller, id }: avro.ChannelsGetRequest, call: Call): Promise<avro.ChannelView> {
    await this.operators.admit(caller, call, 'master-keys:read');
    return this.channels.get(id);
  }

  @Handles(Channels.delete)
  async delete({ caller, id }: avro.ChannelsDeleteRequest, call: Call): Promise<void> {
    await this.channels.delete(await this.operators.admit(caller, call, 'master-keys:write'), id);
  }
}
