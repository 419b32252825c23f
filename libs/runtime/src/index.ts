export { AuditLog, type Actor } from './audit-log.js';
export { assertInTime, tooManyInFlight, type Call } from './call.js';
export { Clock } from './clock.js';
export { DataFolder, type RunningInstance } from './data-folder.js';
export { Health, type Readiness } from './health.js';
export { Lifecycle } from './lifecycle.js';
export { formatAddress, isLoopback, listenFailure, type ListenAddress } from './listen-address.js';
export { createLogger, nestLogger, onceASecond, type Logger } from './logger.js';
export { serveOps } from './ops-server.js';
export {
  LOGGER,
  SETTINGS,
  createRuntime,
  runtimeModule,
  type App,
  type Runtime,
} from './runtime.js';
export {
  publicUrlOf,
  readSettings,
  required,
  settingNames,
  variableOf,
  type Settings,
} from './settings.js';
