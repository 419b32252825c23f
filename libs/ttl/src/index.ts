export { ExpiringTokens } from './expiring-tokens.js';
export { FreshCache } from './fresh-cache.js';
export { Throttle } from './throttle.js';
export { TtlStore, connectTtlStore } from './ttl-store.js';
