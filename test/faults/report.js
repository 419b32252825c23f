import { availableParallelism, cpus } from 'node:os';
import { RULES } from './ledger.js';

const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;

function tallied(texts) {
  const counts = new Map();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a).map(([text, count]) => `${count} × ${text}`);
}

export function printProgress(text) {
  console.error(`${seconds(performance.now()).padStart(8)}  ${text}`);
}

function breakOf({ failures, recoveryMs }) {
  if (failures.length === 0) return 'No break';
  return recoveryMs === undefined ? '' : seconds(recoveryMs);
}

export const outcomeOf = (step) => `${step.failures.length} failed. ${breakOf(step)}`;

/** A run in which a kind was never revoked, or never kept, would pass without showing anything. */
function gapsIn({ entries }, kinds) {
  return kinds.flatMap((kind) =>
    ['live', 'revoked']
      .filter((state) => !entries.some((entry) => entry.kind === kind && entry.state === state))
      .map((state) => `no ${kind.name} is ${state}`),
  );
}

function printWarnings({ replicas }) {
  for (const { app, process } of replicas) {
    for (const line of process.log.filter(({ level }) => level !== 'info').slice(-5)) {
      console.error(app ?? 'doorward', JSON.stringify(line));
    }
  }
}

/** Prints the figures as Markdown, and gives whether every rule held. */
export function printVerdict({ steps, missed, ledger, kinds, cluster, recoveryMs: bound }) {
  console.log(`\n${availableParallelism()} × ${cpus()[0].model}, Node ${process.version}\n`);
  console.log('| Fault | Requests | Failed | Service back after |\n| --- | ---: | ---: | ---: |');
  for (const step of steps) {
    const back = bound < Infinity ? breakOf(step) : '';
    console.log(`| ${step.name} | ${step.requests} | ${step.failures.length} | ${back} |`);
  }
  const revoked = ledger.entries.filter(({ state }) => state === 'revoked');
  console.log(
    `\n${ledger.entries.length} credentials created, ${revoked.length} revoked, ${ledger.eventsOwed} events and ${ledger.deliveriesOwed} deliveries owed, ${ledger.checks} answers judged.\n`,
  );
  if (missed) console.log(`The consumer and the receiver were away for ${missed} revocations.\n`);

  for (const { name, failures } of steps) {
    for (const line of tallied(failures).slice(0, 3)) console.error(`${name}: ${line}`);
  }

  const findings = Object.entries(RULES).map(([rule, text]) => [
    text,
    ledger.violations.filter((it) => it.rule === rule).map(({ what }) => what),
  ]);
  if (bound < Infinity) {
    const late = steps.filter(({ recoveryMs }) => recoveryMs > bound).map(({ name }) => name);
    findings.push([`Service is back within ${bound / 1000} s, without help`, late]);
  }
  const planned = steps.filter(({ mustNotFail }) => mustNotFail);
  for (const { name, failures } of planned) findings.push([`${name}: no request fails`, failures]);
  if (missed !== undefined)
    findings.push(['Revocations fall into the absence', missed > 0 ? [] : ['none did']]);
  findings.push(['The load covers every kind of credential', gapsIn(ledger, kinds)]);

  console.log();
  for (const [rule, breaches] of findings) {
    console.log(`${breaches.length === 0 ? 'ok    ' : 'FAILED'} ${rule}`);
    for (const line of tallied(breaches).slice(0, 10)) console.log(`         ${line}`);
  }
  const hasPassed = findings.every(([, breaches]) => breaches.length === 0);
  if (!hasPassed) printWarnings(cluster);
  return hasPassed;
}
