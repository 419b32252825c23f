const KEEP_MS = 3000;

interface Batch {
  at: number;
  subject: string;
  payloads: Uint8Array[];
}

/**
 * The events that were confirmed last. A node confirms one before it has passed it on, so if it
 * dies they may have reached nobody, and are worth sending again through another.
 */
export class RecentEvents {
  private batches: Batch[] = [];

  add(subject: string, payloads: Uint8Array[]): void {
    const at = performance.now();
    while (at - (this.batches[0]?.at ?? at) > KEEP_MS) this.batches.shift();
    this.batches.push({ at, subject, payloads });
  }

  /** Hands over, and forgets, those of the last few seconds. */
  take(): Batch[] {
    const now = performance.now();
    const recent = this.batches.filter(({ at }) => now - at <= KEEP_MS);
    this.batches = [];
    return recent;
  }
}
