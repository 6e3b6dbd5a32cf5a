import { quietly } from '../async/promises.js';
import { streamOf } from '../bytes/stream-of.js';
import type { XImageProducer } from '../protocol/contracts.js';
import { follow } from '../protocol/iterate.js';
import { deflate } from './compression.js';
import { MEDIA_TYPE } from './records.js';
import { writeWire } from './write-wire.js';

/** How pixels are sent. */
export interface WireOptions {
  /**
   * `false` sends them as they are, which is faster between processes. A function takes the place of
   * `CompressionStream`, and returns a whole zlib stream. Default: true.
   */
  compress?: boolean | ((bytes: Uint8Array) => Promise<Uint8Array>);
}

/** Caches and proxies must pass each record on at once. */
export const WIRE_HEADERS = {
  'content-type': MEDIA_TYPE,
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
};

/**
 * One production in the wire format, which a `WireProducer` reads. It starts with the first read and keeps the
 * reader's pace. Cancelling it releases the source, and a failure travels in the stream.
 */
export function toWireStream(
  producer: XImageProducer,
  { compress = true }: WireOptions = {},
): ReadableStream<Uint8Array> {
  const left = new AbortController();
  const sequence = follow(producer, { signal: left.signal });
  const records = writeWire(sequence, compress === true ? deflate : compress || undefined);
  function release(): void {
    left.abort();
    // A production that has not begun starts and ends here, which lets go of its source.
    quietly(() => sequence.next());
    quietly(() => records.return(undefined));
  }
  return streamOf({ next: () => records.next(), release });
}

/**
 * `toWireStream` as a `Response` of status 200.
 *
 * @example
 * app.get('/photo', () => toResponse(new ImageProducer('photo.tiff')));
 */
export function toResponse(producer: XImageProducer, options?: WireOptions): Response {
  return new Response(toWireStream(producer, options), { headers: WIRE_HEADERS });
}
