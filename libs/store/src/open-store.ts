import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal, messageOf } from '@doorward/errors';
import { DataFolder, type Runtime, type Settings } from '@doorward/runtime';
import type { Contents } from './contents.js';
import type { Driver } from './driver.js';
import { FORMATS, migrate, type Format } from './format.js';
import type { MongoDriver } from './mongo/mongo-driver.js';
import type { SqliteDriver } from './sqlite/sqlite-driver.js';
import { Store } from './store.js';

/** Only the adapter in use is loaded. */
export async function openDriver(
  settings: Pick<Settings, 'mongoUrl' | 'dataDir' | 'storeTimeoutMs'>,
): Promise<Driver> {
  if (settings.mongoUrl) {
    const { MongoDriver } = await import('./mongo/mongo-driver.js');
    return MongoDriver.connect(settings.mongoUrl, settings.storeTimeoutMs);
  }
  const { SqliteDriver } = await import('./sqlite/sqlite-driver.js');
  const folder = new DataFolder(settings.dataDir);
  folder.create();
  return new SqliteDriver(folder.pathOf('doorward.db'), settings.storeTimeoutMs);
}

export async function openContents(settings: Parameters<typeof openDriver>[0]): Promise<Contents> {
  const driver = await openDriver(settings);
  return settings.mongoUrl
    ? new (await import('./mongo/mongo-contents.js')).MongoContents(driver as MongoDriver)
    : new (await import('./sqlite/sqlite-contents.js')).SqliteContents(driver as SqliteDriver);
}

/** An app's store: waited for if it is down, migrated, part of readiness, closed with the app. */
export async function openStore(
  format: Format,
  secretFingerprint: string,
  { settings, logger, health, lifecycle }: Runtime,
): Promise<Store> {
  for (let attempt = 0; ; attempt++) {
    let store: Store | undefined;
    try {
      const opened = (store = new Store(await openDriver(settings)));
      await migrate(opened, format, secretFingerprint);
      const formats = await opened.collection(FORMATS);
      health.add(`${format.owner}/store`, () => formats.get(format.owner));
      lifecycle.onClose(() => opened.close());
      return opened;
    } catch (error) {
      await store?.close();
      if (!(error instanceof Refusal)) throw error;
      if (attempt === 0) logger.warn({ reason: messageOf(error.cause) }, 'waiting for the store');
      await sleep(500, undefined, { signal: lifecycle.stopping });
    }
  }
}
