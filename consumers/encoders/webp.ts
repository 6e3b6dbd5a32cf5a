import { mapAhead } from '../../src/async/map-ahead.js';
import { concat, littleEndian } from '../../src/bytes/bytes.js';
import { chunksOf, encodeChunk, encodeStart, Flag, FrameFlag } from '../../src/containers/riff.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { isOpaque } from '../../src/pixels/inspect.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import { changesOf } from './changes.js';
import type { Encoder, Part, Subject } from './encoder.js';
import { metadataOf } from './metadata/webp.js';
import type { Moment } from './moments.js';
import { ENCODES_IN_FLIGHT, finish, given, inBytes, load } from './sharp.js';

const IMAGE_CHUNKS = ['ALPH', 'VP8 ', 'VP8L'];
/** A frame's corner is stored halved. */
const CORNER_GRID = 2;

export const webpEncoder: Encoder = {
  name: 'webp',
  extensions: ['.webp'],
  maxSide: 16_383,
  efforts: [0, 6],
  encodeStill,
  animation: { clock: { tick: 1, shortest: 11, longest: 2 ** 24 - 1 }, encode },
};

async function* encodeStill(subject: Subject, rows: AsyncIterable<Pixels>): AsyncGenerator<Part> {
  const { file, flags } = await encodePixels(await paintAll(subject.init, rows), subject);
  const metadata = metadataOf(subject);
  if (metadata.flags === 0) return yield file;
  const chunks = concat([...imageChunksOf(file), metadata.chunks]);
  yield concat([encodeStart(subject.init, flags | metadata.flags, chunks.length), chunks]);
}

/** sharp encodes what each frame changes as a still, whose chunks then replace that area. */
async function* encode(subject: Subject, moments: AsyncIterable<Moment>): AsyncGenerator<Part> {
  const { init } = subject;
  const frames = mapAhead(changesOf(moments, CORNER_GRID), ENCODES_IN_FLIGHT, async ({ pixels, duration }) => {
    const { file, flags } = await encodePixels(pixels, subject);
    const { x, y, width, height } = pixels;
    const place = littleEndian(3, x / CORNER_GRID, y / CORNER_GRID, width - 1, height - 1, duration);
    return { flags, chunk: encodeChunk('ANMF', place, Uint8Array.of(FrameFlag.noBlend), ...imageChunksOf(file)) };
  });

  yield { head: encodeStart(init, 0, 0) };
  const control = encodeChunk('ANIM', littleEndian(4, 0), littleEndian(2, Math.min(init.info.loop ?? 1, 0xffff)));
  yield control;
  let [flags, length] = [Flag.animation as number, control.length];
  for await (const frame of frames) {
    flags |= frame.flags;
    length += frame.chunk.length;
    yield frame.chunk;
  }
  const metadata = metadataOf(subject);
  yield metadata.chunks;
  yield { head: encodeStart(init, flags | metadata.flags, length + metadata.chunks.length) };
}

async function encodePixels(pixels: Pixels, subject: Subject): Promise<{ file: Uint8Array; flags: number }> {
  const opaque = isOpaque(pixels);
  const file = await finish(
    load(inBytes(pixels), opaque).webp(given(subject.options, 'quality', 'lossless', 'effort')),
    subject,
  );
  recycle(pixels.data);
  return { file, flags: opaque ? 0 : Flag.alpha };
}

function imageChunksOf(file: Uint8Array): Uint8Array[] {
  return [...chunksOf(file)].filter(({ type }) => IMAGE_CHUNKS.includes(type)).map(({ bytes }) => bytes);
}
