import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { openRereadable } from '../../backup/files.js';

const CHUNK_BYTES = 1 << 16;

/** A file that is read several times, and gives the same bytes each time or fails. */
export class SourceFile {
  /** How much of it the latest reading has passed, from 0 to 1. */
  share = 0;
  private readonly digests: string[] = [];

  private constructor(
    private readonly handle: FileHandle,
    private readonly size: number,
  ) {}

  /** `-` is standard input. */
  static async open(path: string): Promise<SourceFile> {
    const handle = await openRereadable(path, 'a CSV or JSON Lines file');
    return new SourceFile(handle, (await handle.stat()).size);
  }

  /** A chunk is compared before it is given out, so no reader sees what the first did not. */
  async *chunks(): AsyncGenerator<Buffer> {
    for (let index = 0, position = 0; ; index++) {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      const { bytesRead } = await this.handle.read({ buffer, position });
      const chunk = buffer.subarray(0, bytesRead);
      const digest = createHash('sha256').update(chunk).digest('base64');
      if ((this.digests[index] ??= digest) !== digest) {
        throw new Error('The file changed while it was being imported.');
      }
      if (bytesRead === 0) return;
      position += bytesRead;
      this.share = Math.min(1, position / this.size);
      yield chunk;
    }
  }

  async assertUnchanged(): Promise<void> {
    const chunks = this.chunks();
    while (!(await chunks.next()).done);
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}
