// A thread cannot load TypeScript. This stands in for libs/store/src/sqlite/worker-file.ts in the specs.
import { pathToFileURL } from 'node:url';

export const WORKER_FILE = pathToFileURL('.bundle/worker.js');
