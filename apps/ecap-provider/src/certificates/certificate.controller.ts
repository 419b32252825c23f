import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Certificates } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import type { Call } from '@doorward/runtime';
import { OperatorService } from '../operators/operator.service.js';
import { CertificateService } from './certificate.service.js';

@Controller()
export class CertificateController {
  constructor(
    private readonly certificates: CertificateService,
    private readonly operators: OperatorService,
  ) {}

  @Handles(Certificates.create)
  async create(request: avro.CertificatesCreateRequest, call: Call): Promise<avro.CertificateView> {
    return this.certificates.create(
      await this.operators.admit(request.caller, call, 'devices:write'),
      request,
    );
  }

  @Handles(Certificates.get)
  async get(
    { caller, id }: avro.CertificatesGetRequest,
    call: Call,
  ): Promise<avro.CertificateView> {
    await this.operators.admit(caller, call, 'devices:read');
    return this.certificates.get(id);
  }

  @Handles(Certificates.list)
  async list(request: avro.CertificatesListRequest, call: Call): Promise<avro.CertificatePage> {
    await this.operators.admit(request.caller, call, 'devices:read');
    return this.certificates.list(request.realm, request.paging);
  }

  @Handles(Certificates.search)
  async search(request: avro.CertificatesSearchRequest, call: Call): Promise<avro.CertificatePage> {
    await this.operators.admit(request.caller, call, 'devices:read');
    return this.certificates.search(request.realm, request.q, request.paging);
  }

  @Handles(Certificates.listOfClient)
  async listOfClient(
    request: avro.CertificatesListOfClientRequest,
    call: Call,
  ): Promise<avro.CertificateView[]> {
    await this.operators.admit(request.caller, call, 'devices:read');
    return this.certificates.ofClient(request.realm, request.clientId);
  }

  @Handles(Certificates.setStatus)
  async setStatus(
    request: avro.CertificatesSetStatusRequest,
    call: Call,
  ): Promise<avro.CertificateView> {
    const actor = await this.operators.admit(request.caller, call, 'devices:write');
    return this.certificates.setStatus(actor, request.id, request.status);
  }

  @Handles(Certificates.delete)
  async delete({ caller, id }: avro.CertificatesDeleteRequest, call: Call): Promise<void> {
    await this.certificates.delete(await this.operators.admit(caller, call, 'devices:write'), id);
  }
}
