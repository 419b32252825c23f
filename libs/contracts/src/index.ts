export * from './generated/messages.js';
export { Cap, Ecap } from './kaa.js';
export type {
  Answer,
  Broadcast,
  BroadcastEnvelope,
  Envelope,
  InternalOutcome,
  Operation,
  Outcome,
  Params,
  Schema,
} from './operation.js';
