import {
  DataFolder,
  readSettings,
  type RunningInstance,
  type Settings,
} from '@doorward/runtime/configuration';

/** The settings, and what `doorward start` has left in their data folder. */
export interface LocalInstance {
  settings: Settings;
  folder: DataFolder;
  running: RunningInstance | undefined;
}

/** `flags` are options that stand for a setting, and are checked like it. */
export function findLocalInstance(flags: Record<string, string | undefined>): LocalInstance {
  const env = { ...process.env };
  for (const [variable, value] of Object.entries(flags)) {
    if (value !== undefined) Object.assign(env, { [variable]: value, [`${variable}_FILE`]: '' });
  }
  const settings = readSettings(env);
  const folder = new DataFolder(settings.dataDir);
  const recorded = folder.read('instance.json');
  const running = recorded === undefined ? undefined : (JSON.parse(recorded) as RunningInstance);
  return { settings, folder, running };
}
