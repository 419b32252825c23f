#!/usr/bin/env node
import { existsSync } from 'node:fs';

const main = new URL('../dist/apps/cli/src/main.js', import.meta.url);
if (existsSync(main)) {
  await import(main);
} else {
  console.error('doorward: This copy is not built: run npm run build in its clone.');
  process.exitCode = 1;
}
