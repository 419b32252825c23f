import { Module } from '@nestjs/common';
import { Clock, SETTINGS, type Settings } from '@doorward/runtime';
import { PasswordHasher } from '@doorward/secrets';
import { Store } from '@doorward/store';
import { Throttle, TtlStore } from '@doorward/ttl';
import { CertificateController } from './certificates/certificate.controller.js';
import { CertificateRepository } from './certificates/certificate.repository.js';
import { CertificateService } from './certificates/certificate.service.js';
import { InputRules } from './credentials/input-rules.js';
import { RevocationEvents } from './credentials/revocation-events.js';
import { EndpointTokenController } from './endpoint-tokens/endpoint-token.controller.js';
import { EndpointTokenRepository } from './endpoint-tokens/endpoint-token.repository.js';
import { EndpointTokenService } from './endpoint-tokens/endpoint-token.service.js';
import { CapController } from './kaa/cap.controller.js';
import { EcapController } from './kaa/ecap.controller.js';
import { OperatorController } from './operators/operator.controller.js';
import { OperatorService } from './operators/operator.service.js';
import { Sweeper } from './sweeper.js';
import { PasswordGate } from './users/password-gate.js';
import { UserController } from './users/user.controller.js';
import { UserRepository } from './users/user.repository.js';
import { UserService } from './users/user.service.js';

@Module({
  controllers: [
    EcapController,
    CapController,
    OperatorController,
    EndpointTokenController,
    UserController,
    CertificateController,
  ],
  providers: [
    ...[EndpointTokenRepository, UserRepository, CertificateRepository].map((repository) => ({
      provide: repository,
      inject: [Store],
      useFactory: (store: Store) => repository.open(store),
    })),
    {
      provide: PasswordHasher,
      inject: [SETTINGS],
      useFactory: (settings: Settings) => new PasswordHasher(settings.maxHashQueue),
    },
    {
      provide: Throttle,
      inject: [TtlStore, Clock, SETTINGS],
      useFactory: (ttl: TtlStore, clock: Clock, settings: Settings) =>
        new Throttle(ttl, clock, settings),
    },
    InputRules,
    RevocationEvents,
    OperatorService,
    EndpointTokenService,
    PasswordGate,
    UserService,
    CertificateService,
    Sweeper,
  ],
})
export class EcapProviderModule {}
