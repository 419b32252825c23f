import { Counter, extended, onceASecond } from '@doorward/runtime';
import type { AuditLine, Count, Runtime } from '@doorward/runtime';
import { type Collection, type Store } from '@doorward/store';
import { auditLinesOf, idFrom, newLineId } from './audit-line.js';
import type { Index, StoredAuditLine } from './audit-line.js';
import { searchLines, type AuditQuery } from './audit-search.js';

/** Lines wait this long for others to share their write. */
const GATHER_MS = 100;
const BATCH = 2000;
const MAX_WAITING = 50_000;
const EXPIRY_PAUSE_MS = 60_000;

const droppedLines = new Counter<'app'>(
  'doorward_audit_lines_dropped_total',
  'Audit lines that are in the log alone, because too many were waiting for the store.',
);

/**
 * Keeps one service's audit lines in the store. They are written behind their change, so that no
 * revocation waits for them, and they wait in memory through an outage.
 */
export class AuditTrail {
  private readonly waiting: StoredAuditLine[] = [];
  private readonly mayLog = onceASecond();
  private saving: Promise<void> | undefined;

  private constructor(
    private readonly lines: Collection<StoredAuditLine, Index>,
    private readonly dropped: Count,
    private readonly runtime: Runtime,
  ) {}

  /** Open it before the service starts: it then closes after the last request. */
  static async open(service: string, store: Store, runtime: Runtime): Promise<AuditTrail> {
    const { lifecycle, settings } = runtime;
    const lines = await store.collection(auditLinesOf(service));
    const trail = new AuditTrail(lines, droppedLines.of({ app: service }), runtime);
    lifecycle.onClose(() => trail.close());
    lifecycle.repeat('storing audit lines', GATHER_MS, () => trail.save());
    const pause = Math.min(EXPIRY_PAUSE_MS, Math.max(1, settings.auditTtl) * 1000);
    lifecycle.repeat('removing old audit lines', pause, () => trail.expire());
    return trail;
  }

  keep(line: AuditLine): void {
    if (this.runtime.settings.auditTtl === 0) return;
    if (this.waiting.length >= MAX_WAITING) {
      this.dropped.value++;
      if (this.mayLog('full'))
        this.runtime.logger.warn(
          'too many audit lines are waiting, so new ones are in the log alone',
        );
      return;
    }
    const at = this.runtime.clock.now();
    // A call that does two things can then be found by either.
    for (const action of line.action.split(',')) {
      this.waiting.push(extended(line, { action, at, id: newLineId(at) }));
    }
  }

  /** The newest first. */
  async search(query: AuditQuery, deadline: number): Promise<StoredAuditLine[]> {
    await this.saveBatch();
    return searchLines(this.lines, query, { from: this.oldestRetained(), deadline });
  }

  private close(): Promise<void> {
    return this.save().catch((err: unknown) => {
      this.runtime.logger.warn(
        { err, lines: this.waiting.length },
        'audit lines are in the log alone',
      );
    });
  }

  private async save(): Promise<void> {
    while (this.waiting.length > 0) await this.saveBatch();
  }

  private saveBatch(): Promise<void> {
    this.saving ??= this.insert(this.waiting.slice(0, BATCH)).finally(() => {
      this.saving = undefined;
    });
    return this.saving;
  }

  private async insert(batch: StoredAuditLine[]): Promise<void> {
    // An earlier try may have saved some.
    await this.lines.insertAll(batch);
    this.waiting.splice(0, batch.length);
  }

  private expire(): Promise<void> {
    const { stopping } = this.runtime.lifecycle;
    return this.lines.deleteAll('time', { to: this.oldestRetained(), limit: 500 }, stopping);
  }

  private oldestRetained(): string {
    const { clock, settings } = this.runtime;
    return idFrom(clock.now() - settings.auditTtl * 1000);
  }
}
