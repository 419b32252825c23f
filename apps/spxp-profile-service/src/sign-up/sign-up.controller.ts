import { Controller, Inject } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { SpxpSignUp } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { SETTINGS, type Call, type Settings } from '@doorward/runtime';
import { RateLimit } from '../rate-limit.js';
import { BodyParser } from '../wire/body-parser.js';
import { SignUpService } from './sign-up.service.js';

@Controller()
export class SignUpController {
  constructor(
    private readonly signUps: SignUpService,
    private readonly rate: RateLimit,
    private readonly bodies: BodyParser,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Handles(SpxpSignUp.mode)
  mode(): Promise<avro.SpxpSignUpMode> {
    return Promise.resolve(this.settings.spxpSignup);
  }

  @Handles(SpxpSignUp.reserve)
  async reserve(request: avro.SpxpSignUpReserveRequest, call: Call): Promise<avro.SpxpReservation> {
    await this.rate.admit('reserve', request.address);
    return this.signUps.reserve(request, call);
  }

  @Handles(SpxpSignUp.bind)
  async bind({ address, body }: avro.SpxpSignUpBindRequest, call: Call): Promise<string> {
    await this.rate.admit('bind', address);
    return this.signUps.bind(address, this.bodies.parse(body), call);
  }
}
