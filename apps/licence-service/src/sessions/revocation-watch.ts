import { Inject, Injectable } from '@nestjs/common';
import { BusConnection, BusEvents } from '@doorward/bus';
import { Cap } from '@doorward/contracts';
import { Clock, SETTINGS, type Settings } from '@doorward/runtime';
import { TtlStore } from '@doorward/ttl';
import { ClientTokens } from './client-tokens.js';

/** Bounds the harm of a lost event that this replica cannot notice. */
const RECHECK_MS = 50_000;

/**
 * Ends a client's tokens when the directory revokes their credential, by whichever protocol. The
 * event and later heartbeats come in on one NATS connection and go out on one to Redis, so none of
 * them overtakes it.
 */
@Injectable()
export class RevocationWatch {
  /** Since when no event can have been lost on its way to Redis, or in it. */
  private soundSince: number;
  private generation: number;

  constructor(
    private readonly bus: BusConnection,
    private readonly ttl: TtlStore,
    private readonly clock: Clock,
    @Inject(SETTINGS) settings: Settings,
    events: BusEvents,
    tokens: ClientTokens,
  ) {
    events.subscribe(Cap.basicRevoked, async (event) => {
      if (event.tenantId !== settings.licenceRealm) return;
      const cause = `${event.originatorReplicaId} ${event.timestamp} ${event.correlationId}`;
      await tokens.revoke(event.credentialsId, cause).catch((error: unknown) => {
        this.soundSince = clock.now();
        throw error;
      });
    });
    this.soundSince = clock.now();
    this.generation = ttl.generation;
  }

  /**
   * Whether the directory's word of that time still stands. It does not after a gap in which an
   * event may have been missed, nor after a new connection to Redis, which may have gone back in
   * time.
   */
  vouchesFor(checkedAt: number): boolean {
    const now = this.clock.now();
    if (this.generation !== this.ttl.generation) {
      this.generation = this.ttl.generation;
      this.soundSince = now;
    }
    const longest = Math.min(RECHECK_MS, this.bus.uptime);
    return checkedAt > this.soundSince && now - checkedAt < longest;
  }
}
