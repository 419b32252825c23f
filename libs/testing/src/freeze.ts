import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { eventually } from './eventually.js';

/** A letter for each thread. Without /proc, one for the whole process. */
function statesOf(pid: number): string[] {
  const tasks = `/proc/${pid}/task`;
  if (!existsSync(tasks))
    return [
      execFileSync('ps', ['-o', 'state=', `${pid}`])
        .toString()
        .trim(),
    ];
  return readdirSync(tasks).map((task) =>
    readFileSync(`${tasks}/${task}/stat`, 'utf8').replace(/^.*\) /s, ''),
  );
}

/** Stops a process until SIGCONT. The signal alone leaves its threads a moment to answer in. */
export async function freeze(pid: number | undefined): Promise<void> {
  if (pid === undefined) throw new Error('The process is not running.');
  process.kill(pid, 'SIGSTOP');
  await eventually(() => {
    if (!statesOf(pid).every((state) => state.startsWith('T'))) throw new Error(`${pid} runs on.`);
  });
}
