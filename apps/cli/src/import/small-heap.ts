import { setFlagsFromString } from 'node:v8';

/**
 * Rows that stream through are garbage at once, yet where memory is plenty V8 lets a hundred
 * megabytes of them pile up. Collecting sooner costs no time, since the server sets the pace.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=30');
  setFlagsFromString('--semi-space-growth-factor=1');
}
