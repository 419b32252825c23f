import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { LicenceImport, type LicenceImportLicencesRequest } from '@doorward/contracts';
import type { RowOutcome } from '@doorward/contracts';
import { DirectoryClient } from '@doorward/directory';
import type { Call } from '@doorward/runtime';
import { LicenceImporter } from './licence-importer.js';

@Controller()
export class LicenceImportController {
  constructor(
    private readonly importer: LicenceImporter,
    private readonly operators: DirectoryClient,
  ) {}

  @Handles(LicenceImport.licences)
  async licences(request: LicenceImportLicencesRequest, call: Call): Promise<RowOutcome[]> {
    const actor = await this.operators.admit(request.caller, call, 'licences:write');
    return this.importer.take(actor, request);
  }
}
