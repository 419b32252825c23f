import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { ClientAccess } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import type { Call } from '@doorward/runtime';
import { ClientDirectory } from '../clients/client-directory.js';
import { SessionService } from './session.service.js';

@Controller()
export class ClientAccessController {
  constructor(
    private readonly sessions: SessionService,
    private readonly clients: ClientDirectory,
  ) {}

  @Handles(ClientAccess.logIn)
  logIn(request: avro.ClientAccessLogInRequest, call: Call): Promise<avro.ClientToken> {
    return this.sessions.logIn(request, call);
  }

  @Handles(ClientAccess.changePassword)
  changePassword(request: avro.ClientAccessChangePasswordRequest, call: Call): Promise<void> {
    return this.clients.changePassword(call, request);
  }

  @Handles(ClientAccess.licences)
  licences(request: avro.ClientAccessLicencesRequest, call: Call): Promise<avro.OwnLicence[]> {
    return this.sessions.licencesOf(request.accessToken, call);
  }

  @Handles(ClientAccess.openSession)
  openSession(request: avro.ClientAccessOpenSessionRequest, call: Call): Promise<avro.ClientToken> {
    return this.sessions.open(request, call);
  }

  @Handles(ClientAccess.heartbeat)
  heartbeat(request: avro.ClientAccessHeartbeatRequest, call: Call): Promise<void> {
    return this.sessions.heartbeat(request.sessionToken, request.address, call);
  }
}
