// Module hooks for scripts that use the test bed outside Jest. `@doorward/testing` is compiled as
// it loads; every other `@doorward/` name is the built product.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { transformFile } from '@swc/core';

const root = new URL('../', import.meta.url);
const { paths } = JSON.parse(readFileSync(new URL('tsconfig.json', root), 'utf8')).compilerOptions;

export function resolve(specifier, context, next) {
  const [source] = paths[specifier] ?? [];
  if (specifier === '@doorward/testing') return next(new URL(source, root).href);
  if (source) return next(new URL(`dist/${source.replace(/\.ts$/, '.js')}`, root).href);
  const isSibling = specifier.startsWith('./') && context.parentURL?.endsWith('.ts');
  return next(isSibling ? specifier.replace(/\.js$/, '.ts') : specifier, context);
}

export async function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url, context);
  const jsc = { target: 'es2023', parser: { syntax: 'typescript' } };
  const { code } = await transformFile(fileURLToPath(url), { jsc });
  return { format: 'module', source: code, shortCircuit: true };
}
