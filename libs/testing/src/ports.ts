import { mkdirSync, rmdirSync } from 'node:fs';
import { randomInt } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { probePort } from '@doorward/servers';
import { onCleanUp } from './clean-up.js';

/**
 * A loopback port that stays this spec's, also while its server is down. It lies below the range
 * that the kernel hands out, and a folder keeps the specs that run beside this one away from it.
 */
export async function reservePort(): Promise<number> {
  for (let attempt = 0; ; attempt++) {
    const port = randomInt(12_000, 32_000);
    const claim = join(tmpdir(), `doorward-port-${port}`);
    try {
      mkdirSync(claim);
      onCleanUp(() => rmdirSync(claim));
      return await probePort({ host: '127.0.0.1', port });
    } catch (error) {
      if (attempt === 100) throw error;
    }
  }
}
