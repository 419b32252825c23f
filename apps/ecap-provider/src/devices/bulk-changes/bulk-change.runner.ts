import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { EntityContext } from '@doorward/entities';
import { Pacer, chunksOf, expectGarbage, pipelined } from '@doorward/runtime';
import type { Stored } from '@doorward/store';
import type { DeviceCredential } from '../fleet/device-credential.js';
import { Fleet } from '../fleet/fleet.js';
import { afterCounting, hasWorkLeft, type BulkChange, type Progress } from './bulk-change.js';
import { BulkChangeRepository } from './bulk-change.repository.js';
import { BulkChangeService } from './bulk-change.service.js';

/**
 * A batch is changed in chunks, so that this process works on one while the store has another. The
 * two fit the change log, or every replica would drop its whole cache.
 */
const CHUNK = 375;
const MAX_CHUNKS = 8;
const LEASE_MS = 5000;
/** Of the rate that requests would have without it. A little over half, as that rate is an estimate. */
const REQUESTS_SHARE = 0.52;

/** Batches grow as the job goes on, so one that is cancelled early has not gone much further. */
const batchSizeOf = ({ changed }: BulkChange): number =>
  CHUNK * Math.min(MAX_CHUNKS, 1 + Math.floor(changed / (4 * CHUNK)));

type Job = Stored<BulkChange> & { readonly progress: Progress };

/**
 * Carries bulk changes out, a step of each in turn. A batch is written down before it is changed,
 * so the replica that takes over after a crash finishes it, and counts it once.
 */
@Injectable()
export class BulkChangeRunner {
  private readonly id = randomUUID();
  private readonly pacer = new Pacer(REQUESTS_SHARE);

  constructor(
    private readonly jobs: BulkChangeRepository,
    private readonly service: BulkChangeService,
    private readonly fleet: Fleet,
    private readonly context: EntityContext,
  ) {
    context.sweep('carrying out bulk changes', async (stop) => {
      while (!stop.aborted && (await this.stepAll(stop)));
    });
  }

  /** False if none was this replica's to work on. */
  private async stepAll(stop: AbortSignal): Promise<boolean> {
    let hasWorked = false;
    for await (const page of this.jobs.unfinished()) {
      for (const found of page) {
        const job = stop.aborted ? undefined : await this.claim(found);
        if (!job) continue;
        expectGarbage('time');
        await this.pacer.run(() => this.step(job));
        hasWorked = true;
      }
    }
    return hasWorked;
  }

  private async step(job: Job): Promise<unknown> {
    const { owner, filter, progress, createdAt } = job;
    const credentials = this.fleet.of(job.kind);
    if (progress.batch.length > 0)
      return this.change(job, await credentials.getAll(progress.batch));
    if (!hasWorkLeft(job, progress)) return this.service.finish(job);
    if (!progress.isCounted) {
      const counts = await credentials.matching({ ...filter, owner }).count(progress.cursor);
      return this.save(job, (it) => afterCounting(it, it.progress, counts));
    }

    const [status = null, ...later] = progress.passes;
    const scan = credentials.matching({ ...filter, owner, status });
    const { items, next } = await scan.page({ cursor: progress.cursor, limit: batchSizeOf(job) });
    // One made since, such as the replacement of a leaked token, was not meant.
    const batch = items.filter((it) => it.createdAt <= createdAt);
    const further = {
      cursor: next,
      passes: next ? progress.passes : later,
      batch: batch.map(({ id }) => id),
    };
    const claimed = await this.save(job, (it) =>
      it.state === 'running' ? { ...it, progress: { ...it.progress, ...further } } : it,
    );
    return claimed?.progress.batch.length && this.change(claimed, batch);
  }

  private async change(job: Job, batch: Array<Stored<DeviceCredential>>): Promise<unknown> {
    const { by, kind, owner, filter, status, state } = job;
    const credentials = this.fleet.of(kind);
    const actor = { ...by, deadline: Infinity };
    const chunks =
      state === 'running'
        ? pipelined(chunksOf(batch, CHUNK), (chunk) =>
            credentials.moveMatching(actor, chunk, status, { ...filter, owner }),
          )
        : [batch];
    let count = 0;
    for await (const chunk of chunks) count += chunk.filter((it) => it.status === status).length;
    return this.save(job, (it) => ({
      ...it,
      changed: it.changed + count,
      progress: { ...it.progress, batch: [] },
    }));
  }

  /** Undefined if another replica has its lease. */
  private async claim(found: Stored<BulkChange>): Promise<Job | undefined> {
    if (found.progress?.runner === this.id) return found as Job;
    return this.save(
      found,
      (it) => it,
      ({ leasedUntil }) => leasedUntil <= this.context.clock.now(),
    );
  }

  /** Writes a job, and renews its lease. Undefined if it has become another replica's. */
  private async save(
    known: Stored<BulkChange>,
    edit: (job: Job) => BulkChange,
    isOurs = ({ runner }: Progress): boolean => runner === this.id,
  ): Promise<Job | undefined> {
    const leased = (current: BulkChange): BulkChange => {
      const { progress, deleted } = current;
      if (!progress || deleted || !isOurs(progress)) return current;
      const lease = { runner: this.id, leasedUntil: this.context.clock.now() + LEASE_MS };
      return edit({ ...current, progress: { ...progress, ...lease } } as Job);
    };
    const written = await this.jobs.update(known, leased, Infinity);
    return written?.changed ? (written.entity as Job) : undefined;
  }
}
