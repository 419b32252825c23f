export { Refusal, type RefusalKind } from './refusal.js';
export { StartError } from './start-error.js';
export { codeOf, messageOf } from './thrown.js';
