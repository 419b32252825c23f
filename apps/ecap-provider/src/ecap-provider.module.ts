import { Module } from '@nestjs/common';
import { Bookkeeping, repositoryProviders } from '@doorward/entities';
import { InputRules } from '@doorward/input';
import { Clock, SETTINGS, type Settings } from '@doorward/runtime';
import { PasswordHasher } from '@doorward/secrets';
import { Throttle, TtlStore } from '@doorward/ttl';
import { CertificateController } from './certificates/certificate.controller.js';
import { CertificateRepository } from './certificates/certificate.repository.js';
import { CertificateService } from './certificates/certificate.service.js';
import { RevocationEvents } from './credentials/revocation-events.js';
import { EndpointTokenController } from './endpoint-tokens/endpoint-token.controller.js';
import { EndpointTokenRepository } from './endpoint-tokens/endpoint-token.repository.js';
import { EndpointTokenService } from './endpoint-tokens/endpoint-token.service.js';
import { CapController } from './kaa/cap.controller.js';
import { EcapController } from './kaa/ecap.controller.js';
import { OperatorController } from './operators/operator.controller.js';
import { OperatorService } from './operators/operator.service.js';
import { PEER_CONTROLLERS, PEER_PROVIDERS } from './peers/index.js';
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
    ...PEER_CONTROLLERS,
  ],
  providers: [
    ...repositoryProviders(EndpointTokenRepository, UserRepository, CertificateRepository),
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
    Bookkeeping,
    InputRules,
    RevocationEvents,
    OperatorService,
    EndpointTokenService,
    PasswordGate,
    UserService,
    CertificateService,
    ...PEER_PROVIDERS,
  ],
})
export class EcapProviderModule {}
