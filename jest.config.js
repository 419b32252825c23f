import { readFileSync } from 'node:fs';
import { bundledCommand } from './test/bundle.js';
import { servers } from './test/find-servers.js';

const { paths } = JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions;

const command = await bundledCommand();

const project = (displayName, bed, testMatch, testPathIgnorePatterns) => ({
  displayName,
  testMatch: testMatch.map((pattern) => `<rootDir>/${pattern}`),
  testPathIgnorePatterns,
  roots: ['apps', 'libs', 'test'],
  globals: { testBed: { ...servers, ...bed } },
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
    { store, command },
    ['libs/store/**/*.spec.ts', 'test/**/*.spec.ts'],
    [`\\.${other}\\.spec\\.ts$`, '<rootDir>/test/(launcher|operations|released|faults)/'],
  );

export default {
  maxWorkers: 2,
  testTimeout: 60_000,
  projects: [
    project(
      'once',
      { store: 'sqlite' },
      ['{apps,libs,test/launcher,test/operations,test/released}/**/*.spec.ts'],
      ['<rootDir>/libs/store/'],
    ),
    onStore('sqlite', 'mongodb'),
    ...(servers.mongod ? [onStore('mongodb', 'sqlite')] : []),
  ],
};
