import { Refusal } from '@doorward/errors';
import type { Tracer } from '@doorward/runtime';
import { DuplicateKey, type Driver, type Table } from './driver.js';

type System = 'mongodb' | 'sqlite';

/** Gives each call to a table a span. It names the table and the index, and no ID, key or body. */
export function tracedDriver(driver: Driver, system: System, tracer: Tracer): Driver {
  return {
    table: async (layout) => tracedTable(await driver.table(layout), layout.name, system, tracer),
    assertWritable: () => driver.assertWritable(),
    close: () => driver.close(),
  };
}

function tracedTable(table: Table, name: string, system: System, tracer: Tracer): Table {
  async function traced<T>(method: keyof Table, run: () => Promise<T>, index?: string): Promise<T> {
    const span = tracer.call(`${method} ${name}`, {
      'db.system.name': system,
      'db.collection.name': name,
      'db.operation.name': method,
      'doorward.store.index': index,
    });
    try {
      const result = await run();
      span?.end();
      return result;
    } catch (thrown) {
      // A taken key is how the store keeps an invariant, and not a failure of the store.
      span?.end({}, thrown instanceof DuplicateKey ? undefined : Refusal.from(thrown).kind);
      throw thrown;
    }
  }

  return {
    get: (...args) => traced('get', () => table.get(...args)),
    find: (index, key) => traced('find', () => table.find(index, key), index),
    scan: (index, range) => traced('scan', () => table.scan(index, range), index),
    count: (index, range) => traced('count', () => table.count(index, range), index),
    insert: (...args) => traced('insert', () => table.insert(...args)),
    insertAll: (rows) => traced('insertAll', () => table.insertAll(rows)),
    replace: (...args) => traced('replace', () => table.replace(...args)),
    replaceAll: (all) => traced('replaceAll', () => table.replaceAll(all)),
    patch: (patch) => traced('patch', () => table.patch(patch)),
    delete: (...args) => traced('delete', () => table.delete(...args)),
    deleteMany: (ids) => traced('deleteMany', () => table.deleteMany(ids)),
  };
}
