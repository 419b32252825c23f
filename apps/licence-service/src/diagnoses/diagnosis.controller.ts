import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Diagnoses } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { DirectoryClient } from '@doorward/directory';
import { allows } from '@doorward/rights';
import type { Call } from '@doorward/runtime';
import { LicenceDiagnosis } from './licence-diagnosis.js';
import { MasterKeyDiagnosis } from './master-key-diagnosis.js';

@Controller()
export class DiagnosisController {
  constructor(
    private readonly licences: LicenceDiagnosis,
    private readonly masterKeys: MasterKeyDiagnosis,
    private readonly operators: DirectoryClient,
  ) {}

  @Handles(Diagnoses.ofSecret)
  async ofSecret(
    { caller, secret }: avro.DiagnosesOfSecretRequest,
    call: Call,
  ): Promise<avro.Finding[]> {
    const by = await this.operators.admit(caller, call, 'any');
    return [
      ...(allows(by, 'licences:read') ? await this.licences.ofSecret(secret, call) : []),
      ...(allows(by, 'master-keys:read') ? await this.masterKeys.ofSecret(secret) : []),
    ];
  }

  @Handles(Diagnoses.ofName)
  async ofName({ caller, name }: avro.DiagnosesOfNameRequest, call: Call): Promise<avro.Finding[]> {
    const by = await this.operators.admit(caller, call, 'any');
    return allows(by, 'licences:read') ? this.licences.ofName(name, call) : [];
  }
}
