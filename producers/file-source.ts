import { type FileHandle, open } from 'node:fs/promises';
import { quietly } from '../src/async/promises.js';
import { type ByteSource, prepareSource } from '../src/bytes/byte-source.js';
import type { OpenSource } from '../src/bytes/open-source.js';
import { ImageError } from '../src/protocol/errors.js';

/** A path, a `file:` URL, or bytes in any form. The library never opens a network connection. */
export type ImageSource = string | URL | ByteSource;

/** The first read is small, since a header may be all that is wanted. */
const FIRST_READ_BYTES = 64 * 1024;
const READ_BYTES = 512 * 1024;

export function prepareImageSource(source: ImageSource): () => OpenSource {
  if (typeof source !== 'string' && !(source instanceof URL)) return prepareSource(source);
  return () => {
    const name = String(source);
    if (/^data:[^,]*,/i.test(name)) {
      throw new ImageError('SOURCE_FAILED', 'A data: URL is no path: pass `await fetch(url)` as the source');
    }
    if (/^https?:\/\//i.test(name)) {
      throw new ImageError(
        'SOURCE_FAILED',
        'rasterflow opens no network connections: pass `await fetch(url)` as the source',
      );
    }
    return new FileSource(/^file:\/\//i.test(name) ? new URL(name) : source);
  };
}

class FileSource implements OpenSource {
  /** Stays false for a pipe or a device, which can make us wait. */
  complete = false;
  size: number | undefined;
  readonly #path: string | URL;
  #file: Promise<FileHandle> | undefined;
  #position = 0;

  constructor(path: string | URL) {
    this.#path = path;
  }

  async next(): Promise<{ done: boolean; value?: Uint8Array }> {
    const file = await (this.#file ?? this.#open());
    if (this.#position === this.size) return { done: true };
    const buffer = Buffer.allocUnsafeSlow(this.#position === 0 ? FIRST_READ_BYTES : READ_BYTES);
    const { bytesRead } = await file.read(buffer, 0, buffer.length);
    this.#position += bytesRead;
    return { done: bytesRead === 0, value: buffer.subarray(0, bytesRead) };
  }

  release(): void {
    quietly(async () => (await this.#file)?.close());
  }

  async #open(): Promise<FileHandle> {
    this.#file = open(this.#path);
    const file = await this.#file;
    const stats = await file.stat();
    this.complete = stats.isFile();
    this.size = (this.complete && stats.size) || undefined;
    return file;
  }
}
