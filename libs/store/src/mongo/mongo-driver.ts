import { MongoClient, MongoServerError, ReadConcern, type Db } from 'mongodb';
import { StartError, codeOf, messageOf } from '@doorward/errors';
import { WRITABLE_MS, storeUnavailable, type Driver, type Layout, type Table } from '../driver.js';
import type { MongoDocument } from './mongo-document.js';
import { createIndexes } from './mongo-indexes.js';
import { MongoTable } from './mongo-table.js';

const UNAUTHORIZED = 13;
const AUTHENTICATION_FAILED = 18;

/** Waiting does not cure a wrong login, so that ends the start; an outage does not. */
function openingFailure(error: unknown): Error {
  if (['ENOENT', 'EACCES', 'EISDIR'].includes(String(codeOf(error)))) {
    return new StartError(`A file in DOORWARD_MONGO_URL cannot be read: ${messageOf(error)}.`);
  }
  const code = error instanceof MongoServerError ? error.code : undefined;
  return code === UNAUTHORIZED || code === AUTHENTICATION_FAILED
    ? new StartError('MongoDB refuses access: check the login in DOORWARD_MONGO_URL.')
    : storeUnavailable(error);
}

export class MongoDriver implements Driver {
  private probedAt = -Infinity;

  private constructor(
    private readonly client: MongoClient,
    private readonly database: Db,
    private readonly timeoutMs: number,
    private readonly isReplicated: boolean,
  ) {}

  static async connect(url: string, timeoutMs: number): Promise<MongoDriver> {
    let client: MongoClient;
    try {
      client = new MongoClient(url, {
        appName: 'doorward',
        serverSelectionTimeoutMS: timeoutMs,
        ignoreUndefined: true,
      });
    } catch (error) {
      const reason = messageOf(error).replaceAll(url, 'the URL');
      throw new StartError(`DOORWARD_MONGO_URL is not usable: ${reason}.`);
    }
    const greeting = client.connect().then(() => client.db('admin').command({ hello: 1 }));
    const hello = await greeting.catch(async (error: unknown) => {
      await client.close();
      throw openingFailure(error);
    });
    const namesDatabase = /^[^/]+\/\/[^/]+\/[^?]/.test(url);
    // Set here, where no option in the URL can weaken them.
    const database = client.db(namesDatabase ? undefined : 'doorward', {
      writeConcern: { w: 'majority', journal: true },
      readConcern: new ReadConcern('majority'),
      readPreference: 'primary',
    });
    const isReplicated = 'setName' in hello || hello.msg === 'isdbgrid';
    return new MongoDriver(client, database, timeoutMs, isReplicated);
  }

  async table(layout: Layout): Promise<Table> {
    const collection = this.database.collection<MongoDocument>(layout.name);
    // By default a build waits for every member, so one that is down would hold up the start.
    const quorum = this.isReplicated ? { commitQuorum: 'majority' } : {};
    try {
      // Building an index on a full collection takes as long as it takes.
      await createIndexes(collection, layout, quorum);
    } catch (error) {
      throw openingFailure(error);
    }
    return new MongoTable(collection, this.timeoutMs, this.isReplicated);
  }

  /** The probe's document has no revision, so backups leave its collection out. */
  async assertWritable(): Promise<void> {
    if (performance.now() - this.probedAt < WRITABLE_MS) return;
    const limits = { signal: AbortSignal.timeout(this.timeoutMs), maxTimeMS: this.timeoutMs };
    await this.database
      .collection<{ _id: string }>('probes')
      .updateOne({ _id: 'write' }, { $currentDate: { at: true } }, { ...limits, upsert: true });
    this.probedAt = performance.now();
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
