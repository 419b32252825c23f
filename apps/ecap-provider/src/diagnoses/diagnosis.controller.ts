import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Diagnoses } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { allows } from '@doorward/rights';
import type { Call } from '@doorward/runtime';
import { OperatorService } from '../operators/operator.service.js';
import { NameDiagnosis } from './name-diagnosis.js';
import { SecretDiagnosis } from './secret-diagnosis.js';

@Controller()
export class DiagnosisController {
  constructor(
    private readonly secrets: SecretDiagnosis,
    private readonly names: NameDiagnosis,
    private readonly operators: OperatorService,
  ) {}

  @Handles(Diagnoses.ofSecret)
  async ofSecret(request: avro.DiagnosesOfSecretRequest, call: Call): Promise<avro.Finding[]> {
    const by = await this.operators.admit(request.caller, call, 'any');
    return this.secrets.of(by, request.secret, request.appName);
  }

  @Handles(Diagnoses.ofName)
  async ofName({ caller, name }: avro.DiagnosesOfNameRequest, call: Call): Promise<avro.Finding[]> {
    const by = await this.operators.admit(caller, call, 'any');
    return allows(by, 'directory:read') ? this.names.of(name, call) : [];
  }
}
