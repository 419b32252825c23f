export {
  systemActor,
  AuditLog,
  type Actor,
  type AuditLine,
  type AuditedEntity,
  type FieldChanges,
  type FieldValue,
} from './audit-log.js';
export { assertInTime, tooManyInFlight, type Call } from './call.js';
export { chunksOf } from './chunks.js';
export { secondsOf, Clock } from './clock.js';
export { coalesced } from './coalesced.js';
export * from './configuration.js';
export { extended } from './extended.js';
export { giveWay } from './give-way.js';
export { Pacer } from './pacer.js';
export { Health, type Readiness } from './health.js';
export { expectGarbage, limitHeapGrowth } from './heap.js';
export { inSlices } from './in-slices.js';
export { Lifecycle } from './lifecycle.js';
export { nestLogger, onceASecond, type Logger } from './logger.js';
export { Counter, CollectedGauge, type Count } from './metrics.js';
export { serveOps } from './ops-server.js';
export { pipelined } from './pipelined.js';
export {
  requestMetrics,
  requestsInFlight,
  type StatusClass,
  type RequestMeter,
} from './request-meter.js';
export {
  LOGGER,
  SETTINGS,
  createRuntime,
  runtimeModule,
  type App,
  type Runtime,
} from './runtime.js';
export type { SpanAttributes, Tracer } from './traces/tracer.js';
export { withTraces } from './traces/with-traces.js';
