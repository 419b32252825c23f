export type { Collection, CollectionSpec, Entity, Page, Range, Stored } from './collection.js';
export { DuplicateKey } from './driver.js';
export { lockFile } from './file-lock.js';
export type { Format } from './format.js';
export { openDriver, openStore } from './open-store.js';
export { Relay, dueIndex, type FollowUp, type Relayed } from './relay.js';
export { Store } from './store.js';
