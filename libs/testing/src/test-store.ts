import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { Store, openDriver } from '@doorward/store';
import { onCleanUp, temporaryFolder } from './clean-up.js';
import { startMongod, testBed, type TestServer } from './servers.js';

/** The store that this run is on. */
export class TestStore {
  readonly dataDir = temporaryFolder();

  private constructor(readonly mongod: TestServer | undefined) {}

  static async start(): Promise<TestStore> {
    return new TestStore(testBed.store === 'mongodb' ? await startMongod() : undefined);
  }

  get env(): Record<string, string> {
    return { DOORWARD_DATA_DIR: this.dataDir, DOORWARD_MONGO_URL: this.mongod?.url ?? '' };
  }

  async connect(): Promise<Store> {
    const settings = { dataDir: this.dataDir, mongoUrl: this.mongod?.url, storeTimeoutMs: 10_000 };
    const store = new Store(await openDriver(settings));
    onCleanUp(() => store.close());
    return store;
  }

  /** All that a thief of the database would get. */
  async dump(): Promise<string> {
    if (!this.mongod) {
      const files = readdirSync(this.dataDir).filter((name) => name.startsWith('doorward.db'));
      return files.map((name) => readFileSync(join(this.dataDir, name), 'latin1')).join();
    }
    const { MongoClient } = await import('mongodb');
    const client = await MongoClient.connect(this.mongod.url);
    try {
      const collections = await client.db().collections();
      return JSON.stringify(await Promise.all(collections.map((each) => each.find().toArray())));
    } finally {
      await client.close();
    }
  }

  /** Runs `during` while no write can go through: mongod is frozen, or SQLite's lock is held. */
  async stalled<T>(during: () => Promise<T>): Promise<T> {
    if (this.mongod) return this.mongod.frozen(during);
    const database = new Database(join(this.dataDir, 'doorward.db'));
    database.exec('PRAGMA busy_timeout = 5000; BEGIN IMMEDIATE');
    try {
      return await during();
    } finally {
      database.exec('ROLLBACK');
      database.close();
    }
  }
}
