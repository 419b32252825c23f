import { Injectable } from '@nestjs/common';
import { Refusal } from '@doorward/errors';
import { Clock, type Actor } from '@doorward/runtime';
import type { Stored } from '@doorward/store';
import { ScopeRepository } from '../scopes/scope.repository.js';
import { unknownScope } from '../scopes/scope.service.js';
import { IssuedFileRepository, type IssuedFile } from '../seats/issued-file.repository.js';
import type { Machine } from '../seats/machine.js';
import { Confirmations } from './confirmations.js';
import { bestOf, covers, isConfirmed, isTrial, runningOf, statusOf } from './licence.js';
import type { Licence } from './licence.js';
import { LicenceRepository } from './licence.repository.js';
import { LicenceService } from './licence.service.js';

/** What a program asks for. */
export interface Wish {
  readonly clientId: string;
  readonly scope: string;
  readonly machine: Machine | undefined;
  readonly isForFile?: boolean;
  /** The ID of a licence that may not serve. */
  readonly except?: string;
}

interface Candidate {
  licence: Stored<Licence>;
  files: IssuedFile[];
}

const refusal = (code: string, message: string): Refusal =>
  new Refusal('invalid', message, { code });

function objectionTo(licence: Licence, wish: Wish): Refusal | undefined {
  const { id, seats, offlineDays, trialMachineId } = licence;
  if (id === wish.except) return refusal('licence-suspended', 'The licence was suspended.');
  if (wish.isForFile && !offlineDays) {
    return refusal('not-offline', 'The licence does not allow use without a network.');
  }
  if (seats && !wish.machine) {
    return refusal(
      'no-machine',
      'machine is missing. The licence has seats, so send a fingerprint.',
    );
  }
  if (isTrial(licence) && trialMachineId !== wish.machine?.id) {
    return refusal('no-licence', 'The trial is for another machine.');
  }
  return undefined;
}

/** Finds the licence under which a program may run. One that waits for this is started. */
@Injectable()
export class LicenceChooser {
  constructor(
    private readonly licences: LicenceService,
    private readonly stored: LicenceRepository,
    private readonly confirmations: Confirmations,
    private readonly files: IssuedFileRepository,
    private readonly scopes: ScopeRepository,
    private readonly clock: Clock,
  ) {}

  /** Offers each running licence in turn, with its files. `take` gives nothing if no seat is free. */
  async choose<T>(
    actor: Actor,
    wish: Wish,
    take: (licence: Licence, files: IssuedFile[]) => Promise<T | undefined>,
  ): Promise<T> {
    const confirmed = await this.confirmedFor(wish);
    const now = this.clock.now();
    const best = bestOf(confirmed, now);
    if (!best) throw await this.whyNone(wish, confirmed);
    const objection = objectionTo(best, wish);
    if (best.activatedAt === null && !objection) {
      await this.licences.start(actor, best);
      // Another request or an operator may have come first, so it is chosen anew.
      return this.choose(actor, wish, take);
    }

    const fitting = runningOf(confirmed, now).filter((it) => !objectionTo(it, wish));
    const candidates = await this.inOrder(fitting, wish, now);
    for (const { licence, files } of candidates) {
      const taken = await take(licence, files);
      if (taken !== undefined) return taken;
    }
    const full = candidates[0]?.licence;
    if (!full) throw objection as Refusal;
    await this.licences.recordRefusedSeat(actor, full, wish.machine?.fingerprint ?? '');
    const seats = full.seats ?? 1;
    const holders = seats === 1 ? 'Another machine holds it' : `All ${seats} are taken`;
    throw refusal('no-seat', `No seat is free. ${holders}.`);
  }

  /** Why a client has no licence that runs or could start. */
  async whyNone(
    { clientId, scope }: Pick<Wish, 'clientId' | 'scope'>,
    unexpired: Licence[],
  ): Promise<Refusal> {
    const statuses = new Set(unexpired.map(statusOf));
    if (statuses.has('suspended')) return refusal('licence-suspended', 'The licence is suspended.');
    if (statuses.has('active'))
      return refusal('not-activated', 'The licence is not activated yet.');
    if (statuses.has('revoked')) return refusal('licence-revoked', 'The licence is revoked.');
    if (await this.stored.existFor(scope, clientId)) {
      return refusal('licence-expired', 'The licence has expired.');
    }
    if (!(await this.scopes.findByName(scope))) return unknownScope();
    return refusal('no-licence', 'There is no licence for this scope.');
  }

  /** A sale may have been acknowledged before its confirmation, so that is made up for here. */
  private async confirmedFor(wish: Wish): Promise<Array<Stored<Licence>>> {
    const unexpired = await this.unexpiredFor(wish);
    if (unexpired.every(isConfirmed)) return unexpired;
    await this.confirmations.confirmAll(unexpired.filter((it) => !isConfirmed(it)));
    return (await this.unexpiredFor(wish)).filter(isConfirmed);
  }

  private async unexpiredFor({ clientId, scope }: Wish): Promise<Array<Stored<Licence>>> {
    const look = (): Promise<Array<Stored<Licence>>> =>
      this.stored.unexpired(scope, clientId, this.clock.now());
    const unexpired = await look();
    // MongoDB's scan can miss a licence that a racing request starts, as that moves it in the index.
    return unexpired.some((it) => covers(it, scope, this.clock.now())) ? unexpired : look();
  }

  /** A machine stays where its file holds a seat, so that it takes no second one. */
  private async inOrder(
    licences: Array<Stored<Licence>>,
    { machine }: Wish,
    now: number,
  ): Promise<Candidate[]> {
    const candidates = await Promise.all(
      licences.map(async (licence) => ({
        licence,
        files: licence.seats ? await this.files.of(licence.id, now) : [],
      })),
    );
    const rankOf = ({ licence, files }: Candidate): number => {
      if (isTrial(licence)) return 2;
      return files.some((it) => it.machine.id === machine?.id) ? 0 : 1;
    };
    return candidates.sort((a, b) => rankOf(a) - rankOf(b));
  }
}
