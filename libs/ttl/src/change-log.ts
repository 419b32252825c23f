import type { TtlStore } from './ttl-store.js';

/** A reader further behind than this starts afresh. */
const MAX_CATCH_UP = 1000;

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
  private place: { id: string; generation: number } | undefined;

  constructor(
    private readonly store: TtlStore,
    name: string,
  ) {
    this.stream = `doorward:changes:${name}`;
    this.appendScript = store.script('appendChanges', APPEND);
  }

  async append(keys: string[]): Promise<void> {
    if (keys.length > 0) await this.appendScript(this.stream, ...keys);
  }

  /** What has changed since the last read, or `everything` when that cannot be known. */
  async read(): Promise<string[] | 'everything'> {
    const { place, store, stream } = this;
    const { generation } = store;
    if (place?.generation === generation) {
      const entries = await store.run((redis) =>
        redis.xrange(stream, place.id, '+', 'COUNT', MAX_CATCH_UP),
      );
      // If the entry read last is gone, the stream was trimmed or flushed, and others may be too.
      if (entries[0]?.[0] === place.id && entries.length < MAX_CATCH_UP) {
        place.id = entries.at(-1)?.[0] ?? place.id;
        return entries.slice(1).map(([, [, key = '']]) => key);
      }
    }
    // An entry that names no key marks the new place.
    this.place = { id: await this.appendScript(stream, ''), generation };
    return 'everything';
  }
}
