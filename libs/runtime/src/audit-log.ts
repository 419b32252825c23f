import type { Call } from './call.js';
import type { Logger } from './logger.js';

/** A call that is allowed to change things, and whose it is. */
export interface Actor extends Call {
  readonly name: string;
  readonly address?: string;
}

/** One line for each change: who, what, which entity. */
export class AuditLog {
  private readonly logger: Logger;

  constructor(logger: Logger) {
    // A level of its own, so that a quieter log does not silence the audit trail.
    this.logger = logger.child({ audit: true }, { level: 'info' });
  }

  /** `unknown` is for a write that failed in a way that may have left it applied. */
  record(
    actor: Actor,
    action: string,
    entity: { type: string; id: string },
    outcome: 'done' | 'unknown' = 'done',
  ): void {
    const { name, address, correlationId } = actor;
    this.logger.info({ correlationId, actor: name, address, action, entity, outcome }, 'audit');
  }
}
