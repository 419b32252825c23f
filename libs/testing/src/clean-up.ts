import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const tasks: Array<() => unknown> = [];

/** Runs `task` once the spec file has ended. */
export function onCleanUp(task: () => unknown): void {
  tasks.push(task);
}

/** Also runs what is added meanwhile, so an interrupted run leaves no process behind. */
export async function cleanUp(): Promise<void> {
  while (tasks.length > 0) await tasks.pop()?.();
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'doorward-test-'));
  onCleanUp(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}
