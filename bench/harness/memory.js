import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** The resident memory of one of the test bed's processes, in MB. */
export function residentMb({ child: { pid } }) {
  const kib =
    process.platform === 'linux'
      ? /^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]
      : execFileSync('ps', ['-o', 'rss=', `${pid}`]);
  return (Number(kib) * 1024) / 1e6;
}

/** The most that any of these processes grows by while `during` runs, in MB. */
export async function growthMb(processes, during) {
  const before = processes.map(residentMb);
  let most = 0;
  const sample = () =>
    (most = Math.max(most, ...processes.map((p, i) => residentMb(p) - before[i])));
  const timer = setInterval(sample, 20);
  await during().finally(() => clearInterval(timer));
  return sample();
}

/** The most that each of these processes holds until `ended` settles, in MB. */
export async function peaksMb(processes, ended) {
  const peaks = processes.map(() => 0);
  const timer = setInterval(() => {
    try {
      processes.forEach((p, i) => (peaks[i] = Math.max(peaks[i], residentMb(p))));
    } catch {
      // One has just ended.
    }
  }, 50);
  await ended.finally(() => clearInterval(timer));
  return peaks;
}

/** The test bed would keep every audit line that a process prints. */
export function discardLog({ child }) {
  child.stdout.removeAllListeners('data').resume();
}
