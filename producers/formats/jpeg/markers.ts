import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { isRestart, Marker } from '../../../src/containers/jpeg.js';
import { corrupt } from '../../../src/protocol/errors.js';
import { MOST_BATCH_BYTES, type Pace } from './pace.js';

export const MISSING_END = 'The JPEG has no end marker';

export interface Segment {
  marker: number;
  body: Uint8Array;
  /** Bytes before the marker that belong to no segment. */
  strayBytes: number;
}

/** The same memory as a `Buffer`, whose `indexOf` is `memchr`. */
export function searchable(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * The offset of the first marker that ends a scan, which a restart does not. Without one, the offset of the
 * first byte that is not known to come before it.
 */
export function findMarker(bytes: Uint8Array): { at: number; found: boolean } {
  const buffer = searchable(bytes);
  for (let at = buffer.indexOf(0xff); at >= 0; at = buffer.indexOf(0xff, at + 1)) {
    if (at + 1 === bytes.length) return { at, found: false };
    const code = bytes[at + 1];
    if (code !== 0 && code !== 0xff && !isRestart(code)) return { at, found: true };
  }
  return { at: bytes.length, found: false };
}

/** Consumes the bytes before the next marker, in pieces. With `pace`, a small piece waits for more. */
export async function* readUntilMarker(reader: ByteReader, pace?: Pace): AsyncGenerator<Uint8Array> {
  for (let found = false; !found; ) {
    if (!(await reader.request(2))) {
      yield reader.take();
      await reader.lookAhead(2);
    }
    await pace?.wait();
    const next = findMarker(reader.peek(MOST_BATCH_BYTES));
    if (next.at > 0) yield reader.take(next.at);
    found = next.found;
  }
}

/** The next segment, after any fill or stray bytes, which libjpeg and browsers pass over too. */
export async function readSegment(reader: ByteReader): Promise<Segment> {
  let strayBytes = 0;
  if (!findMarker(reader.peek(2)).found) {
    for await (const bytes of readUntilMarker(reader)) strayBytes += bytes.length;
  }
  const [, marker] = reader.take(2);
  if (marker === Marker.EOI || marker === Marker.SOI || marker === Marker.TEM) {
    return { marker, body: reader.take(0), strayBytes };
  }
  const [high, low] = await reader.read(2);
  const length = (high << 8) | low;
  // libjpeg takes a comment or an application's segment whose length leaves out its own two bytes as empty.
  if (length < 2 && marker < Marker.APP0)
    throw corrupt(`A JPEG segment at byte ${reader.position - 4} has a length of ${length}`);
  return { marker, body: await reader.read(Math.max(0, length - 2)), strayBytes };
}
