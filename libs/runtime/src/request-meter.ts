import { Counter, Histogram, CollectedGauge, type Count, type Duration } from './metrics.js';

const OUTCOMES = ['ok', 'refused', 'failed'] as const;

export type StatusClass = (typeof OUTCOMES)[number];

export const requestsInFlight = new CollectedGauge(
  'doorward_requests_in_flight',
  'Requests in progress, which DOORWARD_MAX_IN_FLIGHT bounds.',
  ['app'],
);

let answers = 0;

/** How many requests this process has answered, over any transport. */
export const answersSoFar = (): number => answers;

/** Records one answer: its HTTP status, and how long it took. */
export type RequestMeter = (status: number, milliseconds: number) => void;

export interface RequestMetrics<Name extends string> {
  meterOf: (labels: Record<Name, string>) => RequestMeter;
  /** How many such requests this process has answered with that outcome. */
  answered: (labels: Record<Name, string>, outcome: StatusClass) => number;
}

/** Declares a transport's request metrics. */
export function requestMetrics<Name extends string>(
  transport: 'bus' | 'http',
): RequestMetrics<Name> {
  const stem = `doorward_${transport}_request`;
  const counts = new Counter<Name | 'status' | 'outcome'>(`${stem}s_total`, 'Requests answered.');
  const durations = new Histogram<Name>(`${stem}_duration_seconds`, 'From arrival to answer.');

  const meterOf = (labels: Record<Name, string>): RequestMeter => {
    const byStatus = new Map<number, Count>();
    let duration: Duration | undefined;
    return (status, milliseconds) => {
      let count = byStatus.get(status);
      if (!count) {
        const outcome = OUTCOMES[status < 400 ? 0 : status < 500 ? 1 : 2];
        byStatus.set(status, (count = counts.of({ ...labels, status, outcome })));
      }
      count.value++;
      answers++;
      (duration ??= durations.of(labels)).add(milliseconds);
    };
  };
  const answered = (labels: Record<Name, string>, outcome: StatusClass): number =>
    counts.having({ ...labels, outcome } as never).reduce((sum, { value }) => sum + value, 0);
  return { meterOf, answered };
}
