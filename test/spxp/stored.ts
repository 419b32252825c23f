import { join } from 'node:path';
import Database from 'libsql';
import { MongoClient } from 'mongodb';

async function rowsOf({ mongod, dataDir }) {
  if (mongod) {
    const client = await MongoClient.connect(mongod.url);
    try {
      const collections = await client.db().collections();
      const read = async (it) => [it.collectionName, await it.find().toArray()];
      return await Promise.all(collections.map(read));
    } finally {
      await client.close();
    }
  }
  const database = new Database(join(dataDir, 'doorward.db'));
  try {
    database.exec('PRAGMA busy_timeout = 5000');
    const tables = database.prepare("SELECT name FROM sqlite_master WHERE type = 'table'").all();
    return tables.map(({ name }) => [name, database.prepare(`SELECT * FROM "${name}"`).all()]);
  } finally {
    database.close();
  }
}

/** How many rows of each collection hold this text. Those without any are left out. */
export async function rowsHolding({ store }, text) {
  const count = (rows) => rows.filter((row) => JSON.stringify(row).includes(text)).length;
  const counts = (await rowsOf(store)).map(([name, rows]) => [name, count(rows)]);
  return Object.fromEntries(counts.filter(([, found]) => found > 0));
}
