export interface RedisAddress {
  host: string;
  port: number;
}

/** What DOORWARD_REDIS_URL says. With Sentinel, `servers` are the sentinels. */
export interface RedisUrl {
  topology: 'single' | 'sentinel' | 'cluster';
  tls: boolean;
  servers: RedisAddress[];
  username?: string;
  password?: string;
  db: number;
  /** The name under which the sentinels watch the primary. */
  name?: string;
  sentinelUsername?: string;
  sentinelPassword?: string;
}

const SHAPE =
  /^redis(?<tls>s?)(?:\+(?<topology>sentinel|cluster))?:\/\/(?:(?<login>[^/?#]*)@)?(?<hosts>[^/?#]*)(?<path>[^?#]*)(?:\?(?<query>[^#]*))?$/;

const PATHS = {
  single: [/^(?:\/(?<db>\d{0,5}))?$/, 'must have no path but a database number'],
  sentinel: [
    /^\/(?<name>[^/]+)(?:\/(?<db>\d{0,5}))?$/,
    "must end in the primary's name, as in redis+sentinel://host:26379/mymaster",
  ],
  cluster: [/^(?:\/0?)?$/, 'must have no path: a cluster has one database'],
} as const;

function decoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch (cause) {
    throw new Error('must have its login URL-encoded', { cause });
  }
}

function addressOf(text: string, defaultPort: number): RedisAddress {
  const [, name, ipv6, port] = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d+))?$/i.exec(text) ?? [];
  const address = { host: name ?? ipv6 ?? '', port: Number(port ?? defaultPort) };
  if (address.host && address.port > 0 && address.port < 65_536) return address;
  throw new Error('must name each server as host:port, with any login URL-encoded');
}

function sentinelLoginOf(query: string, topology: RedisUrl['topology']): Partial<RedisUrl> {
  const login: Partial<RedisUrl> = {};
  for (const pair of query.split('&').filter(Boolean)) {
    const [, key, value] = /^(sentinelUsername|sentinelPassword)=(.*)$/.exec(pair) ?? [];
    if (!key || topology !== 'sentinel') {
      throw new Error("must have no query but Sentinel's sentinelUsername and sentinelPassword");
    }
    login[key as 'sentinelUsername' | 'sentinelPassword'] = decoded(value);
  }
  return login;
}

/** Throws what the URL must be. The text never repeats a part of it. */
export function parseRedisUrl(text: string): RedisUrl {
  const parts = SHAPE.exec(text)?.groups;
  if (!parts) {
    throw new Error(
      'must be a redis://, redis+sentinel:// or redis+cluster:// URL (rediss for TLS), with any login URL-encoded',
    );
  }
  const topology = (parts.topology ?? 'single') as RedisUrl['topology'];
  const servers = (parts.hosts ?? '')
    .split(',')
    .map((host) => addressOf(host.trim(), topology === 'sentinel' ? 26379 : 6379));
  if (topology === 'single' && servers.length > 1) {
    throw new Error('must start with redis+sentinel:// or redis+cluster:// to list servers');
  }
  const [pattern, rule] = PATHS[topology];
  const path = pattern.exec(parts.path ?? '');
  if (!path) throw new Error(rule);
  const [, username, password] = /^([^:]*):?(.*)$/.exec(parts.login ?? '') ?? [];
  if (username && !password) throw new Error('must give its login as user:password@ or :password@');
  return {
    topology,
    tls: parts.tls === 's',
    servers,
    username: decoded(username),
    password: decoded(password),
    db: Number(path.groups?.db ?? 0),
    name: decoded(path.groups?.name),
    ...sentinelLoginOf(parts.query ?? '', topology),
  };
}
