import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concat } from '../../src/bytes/bytes.js';
import type { Part } from '../encoders/encoder.js';

/** What waits beyond this goes to a temporary file. */
const HELD_BYTES = 16 << 20;

/** The bytes of a file, for a reader that cannot go back: after a `head`, all waits for the final one. */
export async function* inOrder(parts: AsyncIterable<Part>): AsyncGenerator<Uint8Array> {
  const path = join(tmpdir(), `rasterflow-${randomBytes(8).toString('hex')}.tmp`);
  const held: Uint8Array[] = [];
  let heldBytes = 0;
  let head: Uint8Array | undefined;
  let spool: FileHandle | undefined;
  try {
    for await (const part of parts) {
      if ('head' in part) {
        head = part.head;
      } else if (!head) {
        yield part;
      } else if (heldBytes < HELD_BYTES) {
        held.push(part);
        heldBytes += part.length;
      } else {
        spool ??= await open(path, 'wx+', 0o600);
        await spool.appendFile(part);
      }
    }
    if (head) yield concat([head].concat(held));
    if (spool) yield* spool.createReadStream({ start: 0, autoClose: false });
  } finally {
    if (spool) await spool.close().finally(() => rm(path, { force: true }));
  }
}
