import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { EndpointTokens } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { Clock, type Call } from '@doorward/runtime';
import { statusAt } from '../credentials/credential.js';
import { OperatorService } from '../operators/operator.service.js';
import type { EndpointToken } from './endpoint-token.js';
import { EndpointTokenService } from './endpoint-token.service.js';

@Controller()
export class EndpointTokenController {
  constructor(
    private readonly tokens: EndpointTokenService,
    private readonly operators: OperatorService,
    private readonly clock: Clock,
  ) {}

  @Handles(EndpointTokens.create)
  async create(
    request: avro.EndpointTokensCreateRequest,
    call: Call,
  ): Promise<avro.IssuedEndpointToken> {
    const actor = await this.operators.admit(request.caller, call, 'devices:write');
    const { created, token } = await this.tokens.create(actor, request);
    return { view: this.viewOf(created), token };
  }

  @Handles(EndpointTokens.get)
  async get(
    { caller, id }: avro.EndpointTokensGetRequest,
    call: Call,
  ): Promise<avro.EndpointTokenView> {
    await this.operators.admit(caller, call, 'devices:read');
    return this.viewOf(await this.tokens.get(id));
  }

  @Handles(EndpointTokens.list)
  async list(request: avro.EndpointTokensListRequest, call: Call): Promise<avro.EndpointTokenPage> {
    await this.operators.admit(request.caller, call, 'devices:read');
    const { items, next } = await this.tokens.list(request, request.paging);
    return { items: items.map((token) => this.viewOf(token)), next };
  }

  @Handles(EndpointTokens.search)
  async search(
    request: avro.EndpointTokensSearchRequest,
    call: Call,
  ): Promise<avro.EndpointTokenPage> {
    await this.operators.admit(request.caller, call, 'devices:read');
    const { items, next } = await this.tokens.search(request.appName, request.q, request.paging);
    return { items: items.map((token) => this.viewOf(token)), next };
  }

  @Handles(EndpointTokens.setStatus)
  async setStatus(
    request: avro.EndpointTokensSetStatusRequest,
    call: Call,
  ): Promise<avro.EndpointTokenView> {
    const actor = await this.operators.admit(request.caller, call, 'devices:write');
    return this.viewOf(await this.tokens.setStatus(actor, request.id, request.status));
  }

  @Handles(EndpointTokens.delete)
  async delete({ caller, id }: avro.EndpointTokensDeleteRequest, call: Call): Promise<void> {
    await this.tokens.delete(await this.operators.admit(caller, call, 'devices:write'), id);
  }

  @Handles(EndpointTokens.deleteOfEndpoint)
  async deleteOfEndpoint(
    request: avro.EndpointTokensDeleteOfEndpointRequest,
    call: Call,
  ): Promise<void> {
    const actor = await this.operators.admit(request.caller, call, 'devices:write');
    await this.tokens.deleteOfEndpoint(actor, request.appName, request.endpointId);
  }

  private viewOf(token: EndpointToken): avro.EndpointTokenView {
    return { ...token, status: statusAt(token, this.clock.now()) };
  }
}
