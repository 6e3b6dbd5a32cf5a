import { crc32 } from 'node:zlib';
import { codecQueue } from '../../src/async/codec-queue.js';
import { mapAhead } from '../../src/async/map-ahead.js';
import { bigEndian, concat } from '../../src/bytes/bytes.js';
import { PngEncoder } from '../../src/containers/png.js';
import { rectOf } from '../../src/pixels/geometry.js';
import { changesOf } from './changes.js';
import type { Encoder, Part, Subject } from './encoder.js';
import { metadataChunks } from './metadata/png.js';
import type { Moment } from './moments.js';
import { imageDataOf } from './png/image-data.js';
import { encodeRows } from './png.js';
import { ENCODES_IN_FLIGHT } from './sharp.js';

/** Neither disposal nor blending: each frame replaces its area (§11.3.6.2). */
const KEEP_AND_REPLACE = Uint8Array.of(0, 0);

export const apngEncoder: Encoder = {
  name: 'apng',
  extensions: ['.apng'],
  maxSide: 2 ** 31 - 1,
  encodeStill: encodeRows,
  animation: { clock: { tick: 1, shortest: 11, longest: 0xffff }, hasMetadataInHead: true, encode },
};

async function* encode(subject: Subject, moments: AsyncIterable<Moment>): AsyncGenerator<Part> {
  const { init, signal } = subject;
  const layout = { gray: false, alpha: true, deep: init.info.bitDepth > 8 };
  const png = new PngEncoder(init, layout, crc32);
  const headOf = (frames: number): Part => ({
    head: concat([
      png.start(),
      png.chunk('acTL', bigEndian(4, frames, init.info.loop ?? 1)),
      ...metadataChunks(png, subject),
    ]),
  });
  const deflated = mapAhead(changesOf(moments), ENCODES_IN_FLIGHT, async ({ pixels, duration }) => {
    return { rect: rectOf(pixels), duration, data: await codecQueue.run(() => imageDataOf(pixels, layout), signal) };
  });

  yield headOf(0);
  let [frames, sequence] = [0, 0];
  for await (const { rect, duration, data } of deflated) {
    const place = bigEndian(4, sequence++, rect.width, rect.height, rect.x, rect.y);
    yield png.chunk('fcTL', place, bigEndian(2, duration, 1000), KEEP_AND_REPLACE);
    yield frames++ === 0 ? png.chunk('IDAT', data) : png.chunk('fdAT', bigEndian(4, sequence++), data);
  }
  yield png.end();
  yield headOf(frames);
}
