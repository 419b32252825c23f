import type { Operation } from '@doorward/contracts';
import { Counts, requestMetrics, type RequestMeter } from '@doorward/runtime';

const meters = requestMetrics<'protocol' | 'operation'>('bus');

export const droppedRequests = new Counts<'reason'>(
  'doorward_bus_dropped_total',
  'Requests with nowhere safe to answer.',
);

/** The protocol is `ecap` or `cap` for Kaa's requests, and `internal` for all others. */
export function meterOf({ scope, name }: Operation): RequestMeter {
  const protocol = scope === 'kaa' ? name.slice(0, name.indexOf('.')) : 'internal';
  return meters({ protocol, operation: name });
}
