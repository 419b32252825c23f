import { TestStore, onCleanUp } from '@doorward/testing';
import { openContents } from '../open-store.js';
import { dump } from './dump.js';

test("SQLite is read at one moment, holds up no writer, and keeps others' tables out", async () => {
  const bed = await TestStore.start();
  const things = await (await bed.connect()).collection({ name: 'things', indexes: {} });
  const before = await things.insert({ id: 'before' });
  const contents = await openContents({ dataDir: bed.dataDir, storeTimeoutMs: 10_000 });
  onCleanUp(() => contents.close());
  contents.driver.database.exec('CREATE TABLE theirs (note TEXT)');

  expect(await contents.freeze()).toBe(true);
  await things.delete(before);
  await things.insert({ id: 'after' });

  const seen = [];
  for await (const piece of dump(contents)) seen.push(piece.table?.name ?? piece.id);
  expect(seen).toEqual(['things', 'before']);
});
