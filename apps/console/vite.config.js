import { defineConfig } from 'vite';

export default defineConfig({
  base: './',
  logLevel: 'warn',
  resolve: { tsconfigPaths: true },
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    // The content security policy admits no data: URL.
    assetsInlineLimit: 0,
    modulePreload: false,
    // The bundle's libraries ask for their notices to travel with it.
    license: { fileName: 'third-party-licences.md' },
  },
});
