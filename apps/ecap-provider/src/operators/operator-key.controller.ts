import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { OperatorKeys } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import type { Call } from '@doorward/runtime';
import { OperatorKeyService } from './operator-key.service.js';
import { OperatorService } from './operator.service.js';

type View = avro.OperatorKeyView;

/** For root alone: a key that could make keys could give itself every right. */
@Controller()
export class OperatorKeyController {
  constructor(
    private readonly keys: OperatorKeyService,
    private readonly operators: OperatorService,
  ) {}

  @Handles(OperatorKeys.create)
  async create(
    request: avro.OperatorKeysCreateRequest,
    call: Call,
  ): Promise<avro.IssuedOperatorKey> {
    return this.keys.create(await this.operators.admit(request.caller, call, 'root'), request);
  }

  @Handles(OperatorKeys.get)
  async get({ caller, id }: avro.OperatorKeysGetRequest, call: Call): Promise<View> {
    await this.operators.admit(caller, call, 'root');
    return this.keys.get(id);
  }

  @Handles(OperatorKeys.list)
  async list(request: avro.OperatorKeysListRequest, call: Call): Promise<avro.OperatorKeyPage> {
    await this.operators.admit(request.caller, call, 'root');
    return this.keys.list(request.name, request.paging);
  }

  @Handles(OperatorKeys.update)
  async update(request: avro.OperatorKeysUpdateRequest, call: Call): Promise<View> {
    const actor = await this.operators.admit(request.caller, call, 'root');
    return this.keys.update(actor, request.id, request);
  }

  @Handles(OperatorKeys.delete)
  async delete({ caller, id }: avro.OperatorKeysDeleteRequest, call: Call): Promise<void> {
    await this.keys.delete(await this.operators.admit(caller, call, 'root'), id);
  }
}
