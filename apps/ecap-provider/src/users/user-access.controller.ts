import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Users } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import type { Call } from '@doorward/runtime';
import { OperatorService } from '../operators/operator.service.js';
import { UserAccess } from './user-access.js';

@Controller()
export class UserAccessController {
  constructor(
    private readonly access: UserAccess,
    private readonly operators: OperatorService,
  ) {}

  @Handles(Users.logins)
  async logins({ caller, id }: avro.UsersLoginsRequest, call: Call): Promise<avro.UserLogin[]> {
    await this.operators.admit(caller, call, 'directory:read');
    return this.access.loginsOf(id);
  }

  @Handles(Users.endAccess)
  async end({ caller, id }: avro.UsersEndAccessRequest, call: Call): Promise<avro.Ended[]> {
    return this.access.end(await this.operators.admit(caller, call, 'directory:write'), id);
  }
}
