import type { WebpOptions } from 'sharp';
import { mapAhead } from '../../src/async/map-ahead.js';
import { concat, littleEndian } from '../../src/bytes/bytes.js';
import { chunksOf, encodeChunk, encodeStart, Flag, FrameFlag } from '../../src/containers/riff.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { areaOf } from '../../src/pixels/geometry.js';
import { isOpaque } from '../../src/pixels/inspect.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import { threads } from '../../src/threads/pool.js';
import { ONE_PIXEL } from './changes.js';
import type { Encoder, Part, Subject } from './encoder.js';
import { metadataOf } from './metadata/webp.js';
import type { Moment } from './moments.js';
import { type WebpPatch, webpPatching } from './patches/webp-patcher.js';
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
  const picture = await paintAll(subject.init, rows);
  const { file, flags } = await encodePixels(picture, isOpaque(picture), subject);
  const metadata = metadataOf(subject);
  if (metadata.flags === 0) return yield file;
  const chunks = concat([...imageChunksOf(file), metadata.chunks]);
  yield concat([encodeStart(subject.init, flags | metadata.flags, chunks.length), chunks]);
}

/** sharp encodes what each frame changes as a still, whose chunks are then drawn in that place. */
async function* encode(subject: Subject, moments: AsyncIterable<Moment>): AsyncGenerator<Part> {
  const { init } = subject;
  const frames = mapAhead(patchesOf(subject, moments), ENCODES_IN_FLIGHT, async ([patch, duration]) => {
    // `exact` keeps the colours that the holes have been given.
    const options = { lossless: patch.isLossless, exact: patch.blends && !patch.isLossless };
    const { file, flags } = await encodePixels(patch.pixels, patch.isOpaque, subject, options);
    const { x, y, width, height } = patch.pixels;
    const place = littleEndian(3, x / CORNER_GRID, y / CORNER_GRID, width - 1, height - 1, duration);
    const method = Uint8Array.of(patch.blends ? 0 : FrameFlag.noBlend);
    return { flags, chunk: encodeChunk('ANMF', place, method, ...imageChunksOf(file)) };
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

async function* patchesOf(
  { init, options }: Subject,
  moments: AsyncIterable<Moment>,
): AsyncGenerator<[WebpPatch, number]> {
  const load = { pixels: areaOf(init), isAnimated: true };
  const patcher = await threads.open(webpPatching, [init, options.lossless], load);
  try {
    for await (const { canvas, dirty = ONE_PIXEL, duration } of moments) {
      yield [await patcher.call('next', canvas.view(dirty)), duration];
    }
  } finally {
    patcher.close();
  }
}

async function encodePixels(
  pixels: Pixels,
  opaque: boolean,
  subject: Subject,
  options: WebpOptions = {},
): Promise<{ file: Uint8Array; flags: number }> {
  const file = await finish(
    load(inBytes(pixels), opaque).webp({ ...given(subject.options, 'quality', 'lossless', 'effort'), ...options }),
    subject,
  );
  recycle(pixels.data);
  return { file, flags: opaque ? 0 : Flag.alpha };
}

function imageChunksOf(file: Uint8Array): Uint8Array[] {
  return [...chunksOf(file)].filter(({ type }) => IMAGE_CHUNKS.includes(type)).map(({ bytes }) => bytes);
}
