import { Counter, type Registry } from 'prom-client';

export interface BusMetrics {
  answered: Counter<'operation' | 'status'>;
  dropped: Counter<'reason'>;
}

/** Apps that share a process share these counters. */
export function busMetrics(registry: Registry): BusMetrics {
  const counter = <Label extends string>(
    name: string,
    help: string,
    labelNames: Label[],
  ): Counter<Label> =>
    (registry.getSingleMetric(name) as Counter<Label> | undefined) ??
    new Counter({ name, help, labelNames, registers: [registry] });
  return {
    answered: counter('doorward_bus_requests_total', 'Requests answered over NATS.', [
      'operation',
      'status',
    ]),
    dropped: counter('doorward_bus_dropped_total', 'Requests with nowhere safe to answer.', [
      'reason',
    ]),
  };
}
