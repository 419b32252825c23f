import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { BusConnection } from '@doorward/bus';
import { Lifecycle } from '@doorward/runtime';
import { CertificateService } from './certificates/certificate.service.js';
import { EndpointTokenService } from './endpoint-tokens/endpoint-token.service.js';
import { UserService } from './users/user.service.js';

const PAUSE_MS = 500;

/**
 * NATS keeps nothing for absent subscribers. After a broker's restart they are reconnecting too,
 * and the official clients wait two seconds before they try.
 */
const CONSUMERS_RETURN_MS = 3000;

/** The work that no request sets off: expiry, and the events that a crash or outage left unsent. */
@Injectable()
export class Sweeper implements OnApplicationBootstrap {
  constructor(
    private readonly tokens: EndpointTokenService,
    private readonly users: UserService,
    private readonly certificates: CertificateService,
    private readonly bus: BusConnection,
    private readonly lifecycle: Lifecycle,
  ) {}

  onApplicationBootstrap(): void {
    const { tokens, users, certificates, lifecycle } = this;
    const tasks: Record<string, (stop: AbortSignal) => Promise<void>> = {
      'expiring tokens': (stop) => tokens.expireDue(stop),
      'announcing revoked tokens': (stop) => tokens.finishLeftovers(stop),
      'announcing revoked passwords': (stop) => users.finishLeftovers(stop),
      'announcing revoked certificates': (stop) => certificates.finishLeftovers(stop),
    };
    for (const [what, task] of Object.entries(tasks)) {
      lifecycle.repeat(what, PAUSE_MS, async () => {
        if (this.bus.uptime > CONSUMERS_RETURN_MS) await task(lifecycle.stopping);
      });
    }
  }
}
