import { mapAhead } from '../../../src/async/map-ahead.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat, NO_BYTES, viewOf } from '../../../src/bytes/bytes.js';
import type { ChunkHeader } from '../../../src/containers/riff.js';
import {
  CHUNK_HEADER_BYTES,
  chunkHeaderAt,
  encodeStart,
  FILE_HEADER_BYTES,
  Flag,
  FrameFlag,
  uint24,
} from '../../../src/containers/riff.js';
import { contains, describeRect, type Size, sameSize } from '../../../src/pixels/geometry.js';
import { recycle } from '../../../src/pixels/recycle.js';
import type { ImageInfo } from '../../../src/protocol/contracts.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { ImageEvent } from '../../../src/protocol/events.js';
import { enforce, type Limits } from '../../../src/protocol/limits.js';
import { Compositor, type FramePlan } from '../../../src/stages/compositor.js';
import type { DecodeContext } from '../../format.js';
import { CALLS_IN_FLIGHT, decodeWithSharp } from '../../sharp.js';
import { bandEvents } from '../whole-file.js';
import type { WebpHeader } from './header.js';
import { noteChunk } from './header.js';

const FRAME_HEADER_BYTES = 16;
/** After this many frames, their mean size tells whether the rest are worth counting. */
const SAMPLED_FRAMES = 1000;
const COUNTED_BYTES = 32 << 20;

export async function* readAnimation(
  reader: ByteReader,
  header: WebpHeader,
  info: ImageInfo,
  context: DecodeContext,
): AsyncGenerator<ImageEvent> {
  const { width, height } = header;
  let profile: Uint8Array | undefined;
  let loop = 1;

  /** Passes the chunks before the next frame, and leaves that one unread. */
  async function nextFrame(): Promise<ChunkHeader | undefined> {
    while (reader.position + CHUNK_HEADER_BYTES <= header.fileBytes) {
      const chunk = chunkHeaderAt(await reader.lookAhead(CHUNK_HEADER_BYTES), 0);
      if (reader.position + CHUNK_HEADER_BYTES + chunk.length > header.fileBytes) {
        throw corrupt('A WebP chunk is longer than its file');
      }
      if (chunk.type === 'ANMF') return chunk;
      context.countMetadata(chunk.totalBytes);
      const bytes = await reader.read(Math.min(chunk.totalBytes, header.fileBytes - reader.position));
      noteChunk(context, chunk.type, bytes.subarray(CHUNK_HEADER_BYTES, CHUNK_HEADER_BYTES + chunk.length));
      if (chunk.type === 'ICCP') profile ??= bytes;
      if (chunk.type === 'ANIM' && chunk.length >= 6) loop = viewOf(bytes).getUint16(CHUNK_HEADER_BYTES + 4, true);
    }
    return undefined;
  }

  async function* storedFrames(): AsyncGenerator<{ plan: FramePlan; file: Uint8Array }> {
    for (let chunk = await nextFrame(), count = 0; chunk; chunk = await nextFrame(), count++) {
      if (count === SAMPLED_FRAMES) await refuseFlood(reader, header, context.limits);
      const plan = await peekPlan(reader, chunk, header);
      const bytes = await reader.read(chunk.totalBytes);
      yield { plan, file: asStill(plan.rect, bytes.subarray(CHUNK_HEADER_BYTES + FRAME_HEADER_BYTES), profile) };
    }
  }

  await reader.skip(FILE_HEADER_BYTES);
  const first = await nextFrame();
  if (!first) throw corrupt('The animated WebP has no frames');
  const hasAlpha = info.hasAlpha || !sameSize((await peekPlan(reader, first, header)).rect, header);
  yield { type: 'init', width, height, info: { ...info, hasAlpha, loop } };

  const compositor = new Compositor(header);
  const decoded = mapAhead(storedFrames(), CALLS_IN_FLIGHT, async ({ plan, file }) => {
    const pixels = await decodeWithSharp(file, {
      kind: 'WebP',
      size: plan.rect,
      signal: context.signal,
      isScratch: true,
    });
    return { plan, pixels: { ...pixels, ...plan.rect } };
  });
  for await (const { plan, pixels } of decoded) {
    yield* compositor.frame(plan, bandEvents(pixels));
    // Only the first frame is delivered as it is. The others are done with once they are on the canvas.
    if (compositor.frameCount > 1) recycle(pixels.data);
  }
}

/** Each frame costs a sharp call, however small it is, so reaching the limit frame by frame would take a minute. */
async function refuseFlood(reader: ByteReader, { fileBytes }: WebpHeader, limits: Limits): Promise<void> {
  if ((SAMPLED_FRAMES * fileBytes) / reader.position <= limits.maxFrames) return;
  const end = Math.min(COUNTED_BYTES, fileBytes - reader.position) - CHUNK_HEADER_BYTES;
  for (let at = 0, frames = SAMPLED_FRAMES; at <= end && (await reader.request(at + CHUNK_HEADER_BYTES)); ) {
    const { type, totalBytes } = chunkHeaderAt(reader.peek(), at);
    if (type === 'ANMF') enforce(limits, 'maxFrames', ++frames);
    at += totalBytes;
  }
}

/** RFC 9649 §2.7.1.1. As in browsers, disposal clears to transparent, not to the background colour. */
async function peekPlan(reader: ByteReader, chunk: ChunkHeader, canvas: Size): Promise<FramePlan> {
  if (chunk.length < FRAME_HEADER_BYTES) throw corrupt('A WebP frame is too short');
  const bytes = (await reader.lookAhead(CHUNK_HEADER_BYTES + FRAME_HEADER_BYTES)).subarray(CHUNK_HEADER_BYTES);
  const rect = {
    x: 2 * uint24(bytes, 0),
    y: 2 * uint24(bytes, 3),
    width: uint24(bytes, 6) + 1,
    height: uint24(bytes, 9) + 1,
  };
  if (!contains(canvas, rect)) throw corrupt(`A WebP frame of ${describeRect(rect)} is not inside the canvas`);
  return {
    rect,
    duration: uint24(bytes, 12),
    blend: !(bytes[15] & FrameFlag.noBlend),
    dispose: bytes[15] & FrameFlag.dispose ? 'clear' : 'keep',
  };
}

/** A frame's chunks behind the header of a still of its size. */
function asStill(size: Size, chunks: Uint8Array, profile: Uint8Array = NO_BYTES): Uint8Array {
  const flags = Flag.alpha | (profile.length > 0 ? Flag.profile : 0);
  return concat([encodeStart(size, flags, profile.length + chunks.length), profile, chunks]);
}
