import { Inject, Injectable } from '@nestjs/common';
import type { Kept } from '@doorward/entities';
import { SETTINGS, type Settings } from '@doorward/runtime';
import { FreshCache, TtlStore } from '@doorward/ttl';

/** Application keys and licences by ID. They share one cache, so a heartbeat catches up once. */
@Injectable()
export class HeartbeatCache {
  private readonly cache: FreshCache<Kept>;

  constructor(ttl: TtlStore, @Inject(SETTINGS) { licenceCacheSize: size }: Settings) {
    this.cache = new FreshCache(ttl, { name: 'licences', size, keeps: () => true });
  }

  /** A request awaits this before its first `recall`. */
  catchUp(): Promise<void> {
    return this.cache.catchUp();
  }

  recall<T extends Kept>(
    id: string,
    repository: { getLive(id: string): Promise<T | undefined> },
  ): Promise<T | undefined> {
    return this.cache.recall(id, () => repository.getLive(id)) as Promise<T | undefined>;
  }

  invalidate(entities: Kept[]): Promise<void> {
    return this.cache.invalidate(entities.map(({ id }) => id));
  }
}
