import { ignore, quietly } from '../async/promises.js';
import { concat } from '../bytes/bytes.js';
import { corrupt } from '../protocol/errors.js';

/** Bytes to a whole zlib stream (RFC 1950). */
export type Deflate = (bytes: Uint8Array) => Promise<Uint8Array>;

/** Each byte less the same byte of the pixel before, which makes a photograph compressible. */
export function toDifferences(bytes: Uint8Array, pixelBytes: number): Uint8Array {
  const differences = new Uint8Array(bytes);
  for (let i = pixelBytes; i < bytes.length; i++) differences[i] -= bytes[i - pixelBytes];
  return differences;
}

/** Undoes `toDifferences` in place. */
export function addUp(bytes: Uint8Array, pixelBytes: number): Uint8Array {
  for (let i = pixelBytes; i < bytes.length; i++) bytes[i] += bytes[i - pixelBytes];
  return bytes;
}

export function deflate(bytes: Uint8Array): Promise<Uint8Array> {
  return transform(bytes, new CompressionStream('deflate'), Number.POSITIVE_INFINITY);
}

/** Exactly `length` bytes. It stops as soon as there are more, and allocates only what it finds. */
export async function inflate(bytes: Uint8Array, length: number): Promise<Uint8Array> {
  const inflated = await transform(bytes, new DecompressionStream('deflate'), length).catch(ignore);
  if (inflated?.length !== length) throw corrupt('The compressed pixels of the wire stream are damaged');
  return inflated;
}

async function transform(bytes: Uint8Array, stream: GenericTransformStream, maxLength: number): Promise<Uint8Array> {
  const writer = stream.writable.getWriter();
  quietly(() => Promise.all([writer.write(bytes), writer.close()])); // The reader hears of a failure.
  const reader: ReadableStreamDefaultReader<Uint8Array> = stream.readable.getReader();
  const parts: Uint8Array[] = [];
  for (let length = 0; length <= maxLength; ) {
    const { done, value } = await reader.read();
    if (done) return concat(parts);
    parts.push(value);
    length += value.length;
  }
  await reader.cancel();
  return concat(parts);
}
