import { setFlagsFromString } from 'node:v8';
import { StartError } from '@doorward/errors';
import { variableOf, type Runtime } from '@doorward/runtime';
import { APPS, type AppName } from './apps.js';

/**
 * Where memory is plenty, V8 lets the heap reach four times what is live before it collects, and a
 * full token cache that turns over fills all that. Collecting sooner costs speed, and doubles the
 * p99 of HTTP requests if every app does it, so only ecap-provider does.
 */
const HEAP_GROWTH = '--heap-growing-percent=50';

const isSet = (variable: string): boolean =>
  !!(process.env[variable] || process.env[`${variable}_FILE`]);

/** One app, as a replica. It takes no private defaults, on which replicas could drift apart. */
export async function startAlone(name: AppName, runtime: Runtime): Promise<() => void> {
  if (name === 'ecap-provider') setFlagsFromString(HEAP_GROWTH);
  const app = await APPS[name]();
  const missing = app.demands
    .map((choices) => choices.map(variableOf))
    .filter((choices) => !choices.some(isSet))
    .map((choices) => choices.join(' or '));
  if (missing.length > 0)
    throw new StartError(`To run alone, ${name} needs ${missing.join(', ')}.`);

  const started = await app.start(runtime);
  return () => runtime.logger.info({ app: name, ...started }, 'started');
}
