import { cleanUp } from '@doorward/testing';
import { Absentees } from './absentees.js';
import { Clients } from './clients.js';
import { Cluster } from './cluster.js';
import { faultsOf, fillSqliteDisk } from './faults.js';
import { kindsOf } from './kinds.js';
import { Ledger } from './ledger.js';
import { Load } from './load.js';
import { OneProcess } from './one-process.js';
import { outcomeOf, printProgress, printVerdict } from './report.js';
import { rollingRestart } from './rolling-restart.js';
import { changeSecret } from './secret-change.js';
import { hearEvents } from './witnesses.js';

const PLANS = {
  full: { pace: 0.5, atOnce: 3, recoveryMs: 15_000 },
  short: { pace: 0.2, atOnce: 2, recoveryMs: Infinity },
};

/** How long no request may fail for service to count as back, in the full run. */
const CALM_MS = 3000;

/** Gives whether every guarantee held. */
export async function faultRun(options) {
  const cluster = await Cluster.start(options);
  const hasClusterHeld = await underLoad(cluster, options, {
    faults: (ledger) => faultsOf(cluster, ledger, options),
    procedures: { 'Changing the secret': changeSecret, 'Rolling restart': rollingRestart },
    hasAbsence: true,
  });
  await cleanUp();

  const alone = await OneProcess.start(options);
  const faults = () => [fillSqliteDisk(alone, options)];
  return (await underLoad(alone, options, { faults })) && hasClusterHeld;
}

async function underLoad(cluster, { short }, { faults, procedures = {}, hasAbsence }) {
  const plan = PLANS[short ? 'short' : 'full'];
  const clients = await Clients.connect(cluster);
  const ledger = new Ledger();
  await hearEvents(cluster.nats, (id) => ledger.hear(id));
  const absentees = await Absentees.join(cluster, clients, ledger);
  const kinds = await kindsOf(clients);
  const load = new Load(kinds, ledger, plan);
  load.start();
  async function serviceBack() {
    await load.served();
    // The short run goes on while requests that a fault has swallowed wait for their timeouts.
    if (!short) await load.calm(CALM_MS);
  }
  // One of each kind stays live through every fault, however short the run.
  await load.served({ isToEnd: false });
  if (!short) {
    await load.fitToMachine();
    printProgress(`The load is at ${load.share} of its full rate`);
  }
  await serviceBack();

  // It overlaps with the first faults.
  const absence = hasAbsence ? absentees.leave() : undefined;

  const steps = [];
  async function step(name, run) {
    printProgress(name);
    const tally = load.beginStep(name);
    // Or what the step before still has under way would fail by this fault, and count for that one.
    if (!short) await load.calm(0);
    const figures = await run();
    steps.push(Object.assign(tally, figures));
    if (!short) printProgress(`  ${outcomeOf(tally)}`);
  }

  for (const fault of faults(ledger)) {
    await step(fault.name, async () => {
      const struckAt = await fault.strike();
      await serviceBack();
      const recoveryMs = Math.max(0, load.lastFailureAt - struckAt);
      const repairedAt = performance.now();
      await fault.repair?.();
      await cluster.whole();
      if (!short) await serviceBack();
      return { recoveryMs: Math.max(recoveryMs, load.lastFailureAt - repairedAt) };
    });
  }

  await serviceBack();
  for (const [name, carryOut] of Object.entries(procedures)) {
    await step(name, async () => {
      await carryOut(cluster, clients, { short });
      await load.served();
      return { mustNotFail: true };
    });
  }
  await load.stop();

  printProgress('Checking every acknowledged write');
  const missed = await absence;
  await ledger.audit();
  return printVerdict({ steps, missed, ledger, kinds, cluster, recoveryMs: plan.recoveryMs });
}
