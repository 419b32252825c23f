import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { Directory } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { assertPeer } from '@doorward/directory';
import type { Call } from '@doorward/runtime';
import { Keyring } from '@doorward/secrets';
import { UserService } from '../users/user.service.js';

@Controller()
export class DirectoryController {
  constructor(
    private readonly users: UserService,
    private readonly keyring: Keyring,
  ) {}

  @Handles(Directory.logIn)
  async logIn(request: avro.DirectoryLogInRequest, call: Call): Promise<avro.LoggedInUser> {
    assertPeer(this.keyring, request.proof);
    const user = await this.users.logIn(request.realm, request.username, request.password, call);
    return { ...user, suspensions: user.suspensions ?? 0 };
  }
}
