// Apart from the library's main entry, so that a consumer does not load Nest.
export { connectBus } from './connect-bus.js';
export { Handles } from './handles.js';
export { serveOnBus } from './serve-on-bus.js';
