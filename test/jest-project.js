import { readFileSync } from 'node:fs';

const { paths } = JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions;

/** The specs get `testBed` as a global. */
export const jestProject = (displayName, testBed, testMatch, testPathIgnorePatterns) => ({
  displayName,
  testMatch: testMatch.map((pattern) => `<rootDir>/${pattern}`),
  testPathIgnorePatterns,
  roots: ['apps', 'libs', 'scripts', 'test'],
  globals: { testBed },
  setupFilesAfterEnv: ['<rootDir>/test/set-up.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: {
    '/worker-file\\.js$': '<rootDir>/test/sqlite-worker.js',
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
