import type { TtlStore } from './ttl-store.js';

/** A reader further behind than this starts afresh. */
const MAX_CATCH_UP = 1000;

/**
 * Around a failover, two primaries can each have some of our replicas, whose changes then miss
 * each other. This is how long that is taken to last; see docs/connections.md.
 */
const SETTLE_MS = 20_000;

/** Also counts the replicas of Redis that are in touch. They report every second. */
const READ = `
local replicas = 0
for lag in string.gmatch(redis.call('INFO', 'replication'), 'state=online,offset=%d+,lag=(%d+)') do
  if tonumber(lag) < 3 then replicas = replicas + 1 end
end
return {replicas, redis.call('XRANGE', KEYS[1], ARGV[1], '+', 'COUNT', ${MAX_CATCH_UP})}`;

type Reading = [replicas: number, entries: Array<[id: string, fields: string[]]>];

const APPEND = `
local id
for _, key in ipairs(ARGV) do
  id = redis.call('XADD', KEYS[1], 'MAXLEN', '~', ${MAX_CATCH_UP}, '*', 'key', key)
end
redis.call('EXPIRE', KEYS[1], 86400)
return id`;

/** The keys that have changed lately, in a capped Redis stream, and one reader's place in it. */
export class ChangeLog {
  private readonly stream: string;
  private readonly appendScript: (stream: string, ...keys: string[]) => Promise<string>;
  private readonly readScript: (stream: string, from: string) => Promise<Reading>;
  private place: { id: string; generation: number } | undefined;
  private replicas = 0;
  private lostReplicaAt = -Infinity;

  constructor(
    private readonly store: TtlStore,
    name: string,
  ) {
    this.stream = `doorward:changes:${name}`;
    this.appendScript = store.script('appendChanges', APPEND);
    this.readScript = store.script('readChanges', READ);
  }

  async append(keys: string[]): Promise<void> {
    if (keys.length > 0) await this.appendScript(this.stream, ...keys);
  }

  /** What has changed since the last read, or `everything` when that cannot be known. */
  async read(): Promise<string[] | 'everything'> {
    const { place, store, stream } = this;
    const { generation } = store;
    if (place?.generation === generation) {
      const entries = await this.entriesFrom(place.id);
      // If the entry read last is gone, the stream was trimmed or flushed, and others may be too.
      if (entries[0]?.[0] === place.id && entries.length < MAX_CATCH_UP && this.isSettled()) {
        place.id = entries.at(-1)?.[0] ?? place.id;
        return entries.slice(1).map(([, [, key = '']]) => key);
      }
    }
    this.place = undefined;
    // An entry that names no key marks the new place. A primary that is cut off may refuse it.
    const id = await this.appendScript(stream, '');
    await this.entriesFrom(id);
    if (this.isSettled()) this.place = { id, generation };
    return 'everything';
  }

  private async entriesFrom(id: string): Promise<Reading[1]> {
    const [replicas, entries] = await this.readScript(this.stream, id);
    // The one that left may be the new primary, and the first sign that this one is the old.
    if (replicas < this.replicas) this.lostReplicaAt = performance.now();
    this.replicas = replicas;
    return entries;
  }

  private isSettled(): boolean {
    return performance.now() - Math.max(this.lostReplicaAt, this.store.tookOverAt) > SETTLE_MS;
  }
}
