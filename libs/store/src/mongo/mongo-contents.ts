import { ReadConcern, type ClientSession, type Db } from 'mongodb';
import { codeOf } from '@doorward/errors';
import type { KeyedRow, WritableContents } from '../contents.js';
import type { Layout } from '../driver.js';
import { FORMATS } from '../format.js';
import type { MongoDriver } from './mongo-driver.js';
import type { MongoDocument } from './mongo-document.js';
import { layoutOf } from './mongo-indexes.js';

const SNAPSHOT_TOO_OLD = 239;

/** MongoDB 5.0, the first to offer a snapshot outside a transaction. */
const SNAPSHOT_WIRE_VERSION = 13;

export class MongoContents implements WritableContents {
  private readonly database: Db;
  /** The session alone would not do: the database's own read concern goes before it. */
  private snapshot: { session: ClientSession; readConcern: ReadConcern } | undefined;

  constructor(readonly driver: MongoDriver) {
    this.database = driver['database'];
  }

  async freeze(): Promise<boolean> {
    const { setName, msg, maxWireVersion } = await this.database.command({ hello: 1 });
    const isStandalone = setName === undefined && msg !== 'isdbgrid';
    if (isStandalone || maxWireVersion < SNAPSHOT_WIRE_VERSION) return false;
    const session = this.database.client.startSession({ snapshot: true });
    this.snapshot = { session, readConcern: new ReadConcern('snapshot') };
    // The first read fixes the moment.
    await this.database.collection(FORMATS.name).findOne({}, this.snapshot);
    return true;
  }

  async layouts(): Promise<Layout[]> {
    const { database } = this;
    const listed = database.listCollections({ type: 'collection' }, { nameOnly: true });
    const layouts: Layout[] = [];
    for (const name of (await listed.toArray()).map((each) => each.name).sort()) {
      if (name.startsWith('system.')) continue;
      const collection = database.collection<MongoDocument>(name);
      const layout = await layoutOf(collection);
      const sample = await collection.findOne({}, { projection: { _revision: 1 } });
      if (layout.indexes.length > 0 || !sample || '_revision' in sample) layouts.push(layout);
    }
    return layouts;
  }

  async *rows({ name }: Layout): AsyncGenerator<KeyedRow> {
    const documents = this.database
      .collection<MongoDocument>(name)
      .find({}, { ...this.snapshot, sort: { _id: 1 }, batchSize: 5000 });
    try {
      for await (const { _id: id, _revision: revision, _keys: keys, ...body } of documents) {
        yield { id, revision, body, keys };
      }
    } catch (cause) {
      if (codeOf(cause) !== SNAPSHOT_TOO_OLD) throw cause;
      throw new Error(
        'The backup outlasted its snapshot: raise minSnapshotHistoryWindowInSeconds on MongoDB, or add --no-snapshot.',
        { cause },
      );
    }
  }

  async close(): Promise<void> {
    await this.snapshot?.session.endSession();
    await this.driver.close();
  }
}
