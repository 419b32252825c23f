import { readFileSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { Injectable } from '@nestjs/common';

const MEDIA_TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export interface Asset {
  mediaType: string;
  bytes: Buffer;
}

/** The built console, read once. A request picks a name from a map, and never a path on disk. */
@Injectable()
export class ConsoleFiles {
  private readonly page: string;
  private readonly assets = new Map<string, Asset>();

  constructor() {
    const home = dirname(createRequire(import.meta.url).resolve('doorward/package.json'));
    const folder = join(home, 'dist/console');
    this.page = readFileSync(join(folder, 'index.html'), 'utf8');
    for (const name of readdirSync(join(folder, 'assets'))) {
      const mediaType = MEDIA_TYPES[extname(name)] ?? 'application/octet-stream';
      this.assets.set(name, { mediaType, bytes: readFileSync(join(folder, 'assets', name)) });
    }
  }

  /** Its links are relative, so it also works under a proxy's path prefix. */
  pageAt(depth: number): string {
    return this.page.replaceAll('"./assets/', `"./${'../'.repeat(depth)}assets/`);
  }

  asset(name: string): Asset | undefined {
    return this.assets.get(name);
  }
}
