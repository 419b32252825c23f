import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, obtainServer } from './dist/libs/servers/src/index.js';
import { obtainMongod } from './test/obtain-mongod.js';

const say = console.error;
const cacheDir =
  process.env.DOORWARD_CACHE_DIR || cacheFolder(join(import.meta.dirname, 'node_modules/.cache'));
const { paths } = JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions;

function findMongod() {
  try {
    const mongod = obtainMongod(cacheDir, say);
    say(`MongoDB tests run on mongod ${mongod.version}.`);
    return mongod;
  } catch (error) {
    const reason = `No mongod is on PATH, and none could be fetched: ${error.message.trim().split('\n').at(-1)}`;
    if (process.env.DOORWARD_TEST_REQUIRE_MONGODB) throw new Error(reason, { cause: error });
    const rule = '!'.repeat(100);
    const warn = () => say(`\n${rule}\nMONGODB TESTS SKIPPED. ${reason}\n${rule}\n`);
    warn();
    process.once('exit', warn);
  }
}

const servers = {
  cacheDir,
  nats: await obtainServer('nats-server', { cacheDir, say }),
  redis: await obtainServer('redis-server', { cacheDir, say }),
  mongod: findMongod(),
};

const project = (displayName, store, testMatch, testPathIgnorePatterns) => ({
  displayName,
  testMatch: testMatch.map((pattern) => `<rootDir>/${pattern}`),
  testPathIgnorePatterns,
  roots: ['apps', 'libs', 'test'],
  globals: { testBed: { ...servers, store } },
  setupFilesAfterEnv: ['<rootDir>/test/set-up.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: {
    '^(\\.{1,2}/.*)\\.js$': '$1',
    ...Object.fromEntries(
      Object.entries(paths).map(([name, [path]]) => [`^${name}$`, `<rootDir>/${path}`]),
    ),
  },
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, useDefineForClassFields: true },
        },
      },
    ],
  },
});

/** The store's contract and the wire-level suite. A spec for one store has its name in its own. */
const onStore = (store, other) =>
  project(
    store,
    store,
    ['libs/store/**/*.spec.ts', 'test/**/*.spec.ts'],
    [`\\.${other}\\.spec\\.ts$`, '<rootDir>/test/(launcher|operations|released|faults)/'],
  );

export default {
  maxWorkers: 2,
  testTimeout: 60_000,
  projects: [
    project(
      'once',
      'sqlite',
      ['{apps,libs,test/launcher,test/operations,test/released}/**/*.spec.ts'],
      ['<rootDir>/libs/store/'],
    ),
    onStore('sqlite', 'mongodb'),
    ...(servers.mongod ? [onStore('mongodb', 'sqlite')] : []),
  ],
};
