import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Operators } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import type { Call } from '@doorward/runtime';
import { OperatorService } from './operator.service.js';

@Controller()
export class OperatorController {
  constructor(private readonly operators: OperatorService) {}

  @Handles(Operators.signIn)
  signIn({ key, address }: avro.OperatorsSignInRequest, call: Call): Promise<avro.AccessGrant> {
    return this.operators.signIn(key, address, call);
  }

  @Handles(Operators.identify)
  identify({ caller }: avro.OperatorsIdentifyRequest, call: Call): Promise<avro.Operator> {
    return this.operators.admit(caller, call, 'root');
  }

  @Handles(Operators.describe)
  async describe(
    { caller }: avro.OperatorsDescribeRequest,
    call: Call,
  ): Promise<avro.OperatorPowers> {
    const operator = await this.operators.admit(caller, call, 'any');
    return { ...operator, rights: [...operator.rights] };
  }

  @Handles(Operators.signOut)
  signOut({ caller }: avro.OperatorsSignOutRequest, call: Call): Promise<void> {
    return this.operators.signOut(caller, call);
  }
}
