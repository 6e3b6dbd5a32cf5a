import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Notifier, onAbort, quietly } from '../src/async/promises.js';
import { ByteQueue } from '../src/bytes/byte-queue.js';
import type { ByteReader } from '../src/bytes/byte-reader.js';
import { type ByteSource, prepareSource } from '../src/bytes/byte-source.js';
import { SourceReader } from '../src/bytes/source-reader.js';
import { ImageError } from '../src/protocol/errors.js';
import type { Limits } from '../src/protocol/limits.js';
import { logFailure } from './secrets.js';

const MEMORY_BYTES = 1 << 20;
const READ_BYTES = 256 * 1024;

/**
 * Takes a body as fast as it comes, whatever its reader's pace. Many clients read nothing until they have sent all,
 * so backpressure on the upload would be a deadlock. What does not fit in memory waits in a file without a name.
 */
export class Spool implements AsyncIterable<Uint8Array> {
  /** These bytes come before those in the file. */
  readonly #memory = new ByteQueue();
  readonly #changed = new Notifier();
  #file: Promise<FileHandle> | undefined;
  #written = 0;
  #read = 0;
  #end: { error?: unknown } | undefined;

  /** When the signal aborts, or the body passes a limit, the rest of it is let go. */
  constructor(body: ByteSource, limits: Limits, signal: AbortSignal) {
    const reading = new AbortController();
    const filled = this.#fill(new SourceReader(prepareSource(body)(), limits, reading.signal)).then(() =>
      reading.abort(),
    );
    onAbort(signal, () => reading.abort());
    onAbort(signal, () => quietly(() => filled.then(async () => (await this.#file)?.close())));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    for (;;) {
      if (this.#memory.length > 0) yield this.#memory.take();
      else if (this.#file && this.#read < this.#written) yield await this.#readFrom(await this.#file);
      else if (!this.#end) await this.#changed.wait();
      else if (this.#end.error) throw this.#end.error;
      else return;
    }
  }

  async #fill(body: ByteReader): Promise<void> {
    try {
      while (await body.request(1)) {
        const bytes = body.take();
        if (this.#read === this.#written && this.#memory.length < MEMORY_BYTES) this.#memory.append(bytes);
        else await this.#write(bytes).catch(failDisk);
        this.#changed.notify();
      }
      this.#end = {};
    } catch (error) {
      this.#end = { error };
    }
    this.#changed.notify();
  }

  async #write(bytes: Uint8Array): Promise<void> {
    this.#file ??= openNameless();
    await (await this.#file).appendFile(bytes);
    this.#written += bytes.length;
  }

  async #readFrom(file: FileHandle): Promise<Uint8Array> {
    const length = Math.min(READ_BYTES, this.#written - this.#read);
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, this.#read);
    this.#read += bytesRead;
    return buffer.subarray(0, bytesRead);
  }
}

function failDisk(cause: unknown): never {
  logFailure('an upload could not wait in the temporary folder', cause);
  throw new ImageError('CONSUMER_FAILED', 'The server has no room for the upload', { cause });
}

/** Unlinked at once, so that not even a crash leaves it behind. */
async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `rasterflow-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await rm(path);
  return file;
}
