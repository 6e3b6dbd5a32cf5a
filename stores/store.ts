import type { ImageSource } from '../producers/file-source.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';

/** Where `storeImage` puts files. Its methods work unbound, so `load` can be a handler's. */
export interface ImageStore {
  /** Makes the file whole or not at all, fails when `body` fails, and settles after its own clean-up. */
  save(
    key: string,
    body: ReadableStream<Uint8Array>,
    options: { mediaType: string; signal: AbortSignal },
  ): Promise<void>;
  /** `undefined` for a missing key. */
  load(key: string, signal: AbortSignal): Promise<ImageSource | undefined>;
  /** A missing key is no failure. */
  remove(key: string): Promise<void>;
}

/** Whether a key stays under a store's folder or prefix, on any system: names between slashes, none of them dots alone. */
export function isKey(key: string): boolean {
  return typeof key === 'string' && key.split('/').every((name) => !/^\.*$|[\\\0]/.test(name));
}

export function checkKey(key: string): void {
  if (!isKey(key)) throw new IllegalArgumentException(`The key ${JSON.stringify(key)} is no path inside the store`);
}

export function fileNameOf(name: string, format: string): string {
  return `${name}.${format === 'jpeg' ? 'jpg' : format}`;
}
