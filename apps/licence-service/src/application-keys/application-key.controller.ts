import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { ApplicationKeys } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { DirectoryClient } from '@doorward/directory';
import type { Call } from '@doorward/runtime';
import { ApplicationKeyService } from './application-key.service.js';

type View = avro.ApplicationKeyView;

@Controller()
export class ApplicationKeyController {
  constructor(
    private readonly keys: ApplicationKeyService,
    private readonly operators: DirectoryClient,
  ) {}

  @Handles(ApplicationKeys.create)
  async create(
    { caller, name }: avro.ApplicationKeysCreateRequest,
    call: Call,
  ): Promise<avro.IssuedApplicationKey> {
    return this.keys.create(await this.operators.admit(caller, call, 'licences:write'), name);
  }

  @Handles(ApplicationKeys.get)
  async get({ caller, id }: avro.ApplicationKeysGetRequest, call: Call): Promise<View> {
    await this.operators.admit(caller, call, 'licences:read');
    return this.keys.get(id);
  }

  @Handles(ApplicationKeys.list)
  async list(
    { caller, name, paging }: avro.ApplicationKeysListRequest,
    call: Call,
  ): Promise<avro.ApplicationKeyPage> {
    await this.operators.admit(caller, call, 'licences:read');
    return this.keys.list(name, paging);
  }

  @Handles(ApplicationKeys.search)
  async search(
    request: avro.ApplicationKeysSearchRequest,
    call: Call,
  ): Promise<avro.ApplicationKeyPage> {
    await this.operators.admit(request.caller, call, 'licences:read');
    return this.keys.search(request.q, request.paging);
  }

  @Handles(ApplicationKeys.setEnabled)
  async setEnabled(request: avro.ApplicationKeysSetEnabledRequest, call: Call): Promise<View> {
    const actor = await this.operators.admit(request.caller, call, 'licences:write');
    return this.keys.setEnabled(actor, request.id, request.enabled);
  }

  @Handles(ApplicationKeys.delete)
  async delete({ caller, id }: avro.ApplicationKeysDeleteRequest, call: Call): Promise<void> {
    await this.keys.delete(await this.operators.admit(caller, call, 'licences:write'), id);
  }
}
