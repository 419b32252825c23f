import { Cluster, Command, type Redis } from 'ioredis';
import type { RedisClient } from './redis-client.js';

/**
 * One step of the discarding, which all replicas share. The key names the server whose own work
 * the data is; a promotion or a restart makes it another. Throttles are spared, as they grant
 * nothing. Gives -1 while there is more to do, and then how many seconds ago it last began.
 */
const DISCARD = `
local info = redis.call('INFO', 'replication')
if not string.find(info, 'role:master', 1, true) then
  return redis.error_reply('READONLY This server is a replica.')
end
local predecessor = string.match(info, 'master_replid2:(%x+)')
local server = string.match(redis.call('INFO', 'server'), 'run_id:(%x+)') .. predecessor
local now = tonumber(redis.call('TIME')[1])
local owner, cursor, since = unpack(redis.call('HMGET', KEYS[1], 'server', 'cursor', 'since'))
if owner ~= server then
  local inherited = owner or string.find(predecessor, '[^0]')
  cursor, since = inherited and '0' or 'done', inherited and now or 0
  redis.call('HSET', KEYS[1], 'server', server, 'cursor', cursor, 'since', since)
end
redis.call('EXPIRE', KEYS[1], 400 * 86400)
if cursor ~= 'done' then
  local page = redis.call('SCAN', cursor, 'MATCH', 'doorward:*', 'COUNT', 5000)
  for _, key in ipairs(page[2]) do
    if key ~= KEYS[1] and not string.find(key, '^doorward:throttle:') then
      redis.call('UNLINK', key)
    end
  end
  redis.call('HSET', KEYS[1], 'cursor', page[1] == '0' and 'done' or page[1])
  if page[1] ~= '0' then return -1 end
end
return math.max(now - since, 0)`;

const markerKey = (tag: number): string => `doorward:server:{${tag}}`;

/** Each primary, with a key that it holds. */
function primariesOf(client: RedisClient): Array<[server: Redis, key: string]> {
  if (client.status !== 'ready') throw new Error('Not connected');
  if (!(client instanceof Cluster)) return [[client, markerKey(0)]];
  return client.nodes('master').flatMap((server): Array<[Redis, string]> => {
    const address = `${server.options.host}:${server.options.port}`;
    const isHeld = (holders?: string[]): boolean => holders?.[0] === address;
    if (!client.slots.some(isHeld)) return [];
    let tag = 0;
    while (!isHeld(client.slots[new Command('get', [markerKey(tag)]).getSlot() ?? 0])) tag++;
    return [[server, markerKey(tag)]];
  });
}

/**
 * Deletes what a primary has taken over from another, or from a file. Redis replicates and saves
 * after it has answered, so such data may still hold a token whose deletion was acknowledged.
 * Gives how many milliseconds ago a primary last took over.
 */
export async function discardInheritance(client: RedisClient): Promise<number> {
  const ages = primariesOf(client).map(async ([server, key]) => {
    for (;;) {
      const seconds = Number(await server.eval(DISCARD, 1, key));
      if (seconds >= 0) return seconds * 1000;
    }
  });
  return Math.min(...(await Promise.all(ages)));
}
