import { randomBytes } from 'node:crypto';
import { createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { chmod, chown, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { ignore } from '../../src/async/promises.js';
import { writerOf } from '../../src/bytes/stream-writer.js';

/**
 * Has `write` fill and end a stream to a temporary file, which then takes the place of `path`, with its mode. A failure
 * leaves `path` as it was. `write` is called at once, so that a sink joins a production that starts in the same tick.
 */
export async function replaceFile<T>(
  path: string,
  write: (output: Writable, temporary: string) => Promise<T>,
): Promise<T> {
  const old = statSync(path, { throwIfNoEntry: false });
  // Renaming over a device or a pipe would replace it, and not write to it.
  if (old && !old.isFile()) throw new Error(`Cannot write ${path}: it is not a regular file`);
  const target = old ? realpathSync(path) : path;
  if (!existsSync(dirname(target))) throw new Error(`Cannot write ${path}: its folder does not exist`);
  const temporary = temporaryBeside(target);
  const output = createWriteStream(temporary, { flags: 'wx', mode: old && 0o600, highWaterMark: 1 << 20 });
  output.on('error', ignore); // `write` hears of it, unless it has failed already.
  const closed = new Promise<void>((resolve) => output.once('close', resolve));
  try {
    const result = await write(output, temporary);
    await closed;
    if (old) {
      await chown(temporary, old.uid, old.gid).catch(ignore); // Only root may give a file away.
      await chmod(temporary, old.mode);
    }
    await rename(temporary, target);
    return result;
  } catch (error) {
    output.destroy();
    await closed;
    await rm(temporary, { force: true });
    throw error;
  }
}

/** A new, hidden name in the same folder, from which a rename is atomic. */
export function temporaryBeside(path: string): string {
  return join(dirname(path), `.rasterflow-${randomBytes(8).toString('hex')}.tmp`);
}

export function replaceFileWith(path: string, content: Uint8Array): Promise<void> {
  return replaceFile(path, async (output) => {
    const writer = writerOf(output, 'The output');
    await writer.write(content);
    await writer.end();
  });
}
