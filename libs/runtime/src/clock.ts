/** The time that rules are judged by. Tests pass their own, and need not sleep. */
export class Clock {
  /** Milliseconds since 1970. */
  now(): number {
    return Date.now();
  }
}
