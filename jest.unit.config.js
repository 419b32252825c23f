// The specs beside the source that need no build and no server.
import { bundleWorker } from './test/bundle.js';
import { jestProject } from './test/jest-project.js';

await bundleWorker();

export default {
  ...jestProject(
    'unit',
    { store: 'sqlite' },
    ['{apps,libs,scripts}/**/*.spec.ts'],
    ['\\.(mongodb|integration)\\.spec\\.ts$'],
  ),
  testTimeout: 60_000,
  coverageProvider: 'v8',
  coverageReporters: ['text-summary', 'html'],
  collectCoverageFrom: [
    '{apps,libs}/*/src/**/*.ts',
    '!**/*.spec.ts',
    '!**/generated/**',
    '!libs/testing/**',
  ],
};
