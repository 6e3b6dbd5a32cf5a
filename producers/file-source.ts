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

/** What else people pass as a string. None of it may reach a message, since it can be vast or hold a password. */
const NOT_PATHS: readonly (readonly [RegExp, string])[] = [
  [/^data:[^,]*,/i, 'A data: URL is no path: pass `await fetch(url)` as the source'],
  [
    /^(?!file:)[a-z][a-z\d+.-]+:\/\//i,
    'rasterflow opens no network connections: pass `await fetch(url)` as the source',
  ],
  [
    /^(\/9j\/|iVBORw0KGgo|R0lGOD|UklGR)[A-Za-z\d+/=\s]{24,}$|^[A-Za-z\d+/=\s]{1024}/,
    "The source looks like base64, which is no path: pass Buffer.from(text, 'base64')",
  ],
  [/^\s*<(svg|\?xml)|\0|^.{4096}/s, "The source is a file's content, and a string has to be a path: pass its bytes"],
];

export function prepareImageSource(source: ImageSource): () => OpenSource {
  const isUrl = Object.prototype.toString.call(source) === '[object URL]';
  if (typeof source !== 'string' && !isUrl) return prepareSource(source as ByteSource);
  const name = String(source);
  return () => {
    const [, hint] = NOT_PATHS.find(([pattern]) => pattern.test(name)) ?? [];
    if (hint) throw new ImageError('SOURCE_FAILED', hint);
    return new FileSource(/^file:\/\//i.test(name) ? new URL(name) : name);
  };
}

/** Lets go of a source that will not be read. One that a producer has taken is left to it. */
export function releaseSource(source: ImageSource): void {
  quietly(() => prepareImageSource(source)().release());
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
