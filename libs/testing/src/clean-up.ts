import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const tasks: Array<() => unknown> = [];

/** Runs `task` once the spec file has ended. */
export function onCleanUp(task: () => unknown): void {
  tasks.push(task);
}

export async function cleanUp(): Promise<void> {
  for (const task of tasks.splice(0).reverse()) await task();
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'doorward-test-'));
  onCleanUp(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}
