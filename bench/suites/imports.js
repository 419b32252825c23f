// An import of tokens at two sizes, each into an empty store: that time follows size, and memory
// does not. Every token is generated, which takes the most of both.
import { cleanUp } from '@doorward/testing';
import { importAndExport } from '../harness/import.js';

export const stores = ['sqlite', 'mongodb'];

export async function run({ store, quick, report }) {
  const sizes = quick ? [2000, 20_000] : [100_000, 1_000_000];
  const perRow = [];
  for (const size of sizes) {
    const { imported, exported, droppedLines } = await importAndExport(store, size);
    await cleanUp();
    const tokens = `${size.toLocaleString('en')} tokens`;
    report.amount(`Import of ${tokens}`, imported.seconds, 's');
    for (const [name, peak] of Object.entries(imported.peaks)) {
      report.amount(`Its peak memory in ${name}, at ${tokens}`, peak, 'MB', { atMost: 300 });
    }
    report.amount(
      `Its audit lines that are in the log alone, at ${tokens}`,
      droppedLines,
      'lines',
      {
        atMost: 0,
      },
    );
    report.amount(`Export of ${tokens}`, exported.seconds, 's');
    report.amount(`The export's peak memory, at ${tokens}`, exported.peaks['the command'], 'MB', {
      atMost: 300,
    });
    perRow.push([imported.seconds / size, imported.cpuSeconds / size]);
  }
  const [small, large] = perRow;
  ['Time', "The server's CPU time"].forEach((what, i) =>
    report.amount(`${what} for a token, large against small`, large[i] / small[i], 'times', {
      atMost: 1.5,
    }),
  );
}
