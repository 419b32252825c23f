import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Scopes } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { DirectoryClient } from '@doorward/directory';
import type { Call } from '@doorward/runtime';
import { ScopeService } from './scope.service.js';

@Controller()
export class ScopeController {
  constructor(
    private readonly scopes: ScopeService,
    private readonly operators: DirectoryClient,
  ) {}

  @Handles(Scopes.create)
  async create({ caller, name }: avro.ScopesCreateRequest, call: Call): Promise<avro.ScopeView> {
    return this.scopes.create(await this.operators.admit(caller, call, 'licences:write'), name);
  }

  @Handles(Scopes.get)
  async get({ caller, id }: avro.ScopesGetRequest, call: Call): Promise<avro.ScopeView> {
    await this.operators.admit(caller, call, 'licences:read');
    return this.scopes.get(id);
  }

  @Handles(Scopes.list)
  async list(request: avro.ScopesListRequest, call: Call): Promise<avro.ScopePage> {
    await this.operators.admit(request.caller, call, 'licences:read');
    return this.scopes.list(request.name, request.paging);
  }

  @Handles(Scopes.delete)
  async delete({ caller, id }: avro.ScopesDeleteRequest, call: Call): Promise<void> {
    await this.scopes.delete(await this.operators.admit(caller, call, 'licences:write'), id);
  }
}
