// Runs the suites in bench/suites. Each exports `run({ store, quick, report })`, and `stores` if
// the store matters to it. One whose set-up takes minutes exports `repeatsItself`, and measures
// `report.runs` times. A suite may import the test bed, and the product by its @doorward names.
import { readdirSync } from 'node:fs';
import { register } from 'node:module';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { Command, Option } from 'commander';
import { servers } from '../test/find-servers.js';
import { pace } from './harness/measure.js';
import { Report } from './harness/report.js';

const SUITES = readdirSync(new URL('suites', import.meta.url)).map((file) => file.slice(0, -3));

/** They need more than the tests do, and run only when named. */
const OPTIONAL = ['keycloak'];

const program = new Command('npm run bench --')
  .argument(
    '[suites...]',
    `any of ${SUITES.join(', ')}`,
    SUITES.filter((it) => !OPTIONAL.includes(it)),
  )
  .addOption(new Option('--store <store>', 'only this store').choices(['sqlite', 'mongodb']))
  .option('--runs <n>', 'repeat each suite, and give the median of each row', Number, 1)
  .option('--quick', 'small and short, to see that the suites work; the figures mean little')
  .parse();
const { quick = false, runs, store: onlyStore } = program.opts();
const [names] = program.processedArgs;
const unknown = names.filter((name) => !SUITES.includes(name));
if (unknown.length > 0) program.error(`There is no suite ${unknown.join(', ')}.`);
if (!Number.isInteger(runs) || runs < 1) program.error('--runs must be a whole number from 1.');

process.chdir(new URL('..', import.meta.url).pathname);
globalThis.testBed = { ...servers, hasFullSizeMongod: true };
register('../test/source-hooks.js', import.meta.url);
const { cleanUp } = await import('@doorward/testing');
process.once('SIGINT', () => void cleanUp().finally(() => process.exit(130)));
if (quick) Object.assign(pace, { rounds: 1, roundMs: 300 });

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${availableParallelism()} × ${cpus()[0].model}, ${memory}, Node ${process.version}\n`);
console.log(Report.HEAD);
for (const name of names) {
  const { run, stores, repeatsItself } = await import(`./suites/${name}.js`);
  for (const store of onlyStore ? [onlyStore] : (stores ?? ['sqlite'])) {
    if (store === 'mongodb' && !servers.mongod) continue;
    globalThis.testBed.store = store;
    const report = new Report(store, runs);
    for (let n = 0; n < (repeatsItself ? 1 : runs); n++)
      await run({ store, quick, report }).finally(cleanUp);
  }
}
