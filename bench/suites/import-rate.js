// An import of tokens into SQLite, against its driver inserting the same rows.
import { join } from 'node:path';
import { insertLike } from '../baselines/sqlite-driver.js';
import { importAndExport } from '../harness/import.js';

export async function run({ quick, report }) {
  const size = quick ? 2000 : 100_000;
  const { imported, exported, env } = await importAndExport('sqlite', size);
  const driver = insertLike(join(env.DOORWARD_DATA_DIR, 'doorward.db'), 'endpointTokens');
  const measured = { rate: size / imported.seconds };
  report.rate("Import of tokens, against the driver's inserts", measured, driver, { atLeast: 0.3 });
  report.amount('Their export', size / exported.seconds, 'a second');
  for (const [name, peak] of Object.entries(imported.peaks))
    report.amount(`The import's peak memory in ${name}`, peak, 'MB', { atMost: 300 });
}
