import { randomBytes } from 'node:crypto';
import { createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { ignore } from '../src/async/promises.js';
import { StreamWriter } from './stream-writer.js';

/**
 * Has `write` fill and end a stream to a temporary file, which then takes the place of `path`. A failure leaves
 * `path` as it was. `write` is called at once, so that a sink joins a production that starts in the same tick.
 */
export async function replaceFile(path: string, write: (output: Writable) => Promise<void>): Promise<void> {
  const exists = existsSync(path);
  // Renaming over a device or a pipe would replace it, and not write to it.
  if (exists && !statSync(path).isFile()) throw new Error(`Cannot write ${path}: it is not a regular file`);
  const target = exists ? realpathSync(path) : path;
  if (!existsSync(dirname(target))) throw new Error(`Cannot write ${path}: its folder does not exist`);
  const temporary = join(dirname(target), `.rasterflow-${randomBytes(8).toString('hex')}.tmp`);
  const output = createWriteStream(temporary, { flags: 'wx', mode: exists ? statSync(target).mode : undefined });
  output.on('error', ignore); // `write` hears of it, unless it has failed already.
  const closed = new Promise<void>((resolve) => output.once('close', resolve));
  try {
    await write(output);
    await closed;
    await rename(temporary, target);
  } catch (error) {
    output.destroy();
    await closed;
    await rm(temporary, { force: true });
    throw error;
  }
}

export function replaceFileWith(path: string, content: Uint8Array): Promise<void> {
  return replaceFile(path, (output) => new StreamWriter(output).end(content));
}
