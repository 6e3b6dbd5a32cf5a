import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { areaOf, sameSize } from '../../../src/pixels/geometry.js';
import { corrupt, unless } from '../../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, inPalette, warning } from '../../../src/protocol/events.js';
import { enforce } from '../../../src/protocol/limits.js';
import { threads } from '../../../src/threads/pool.js';
import type { Offloaded } from '../../../src/threads/task.js';
import { type DecodeContext, type ImageFormat, reductionOf } from '../../format.js';
import { PREVIEW_DELAY_MS } from '../interlace.js';
import { BlockReader, type GifFrame, type Screen } from './blocks.js';
import { type FrameDecoder, frameDecoding } from './frame-decoder.js';
import { SubBlocks } from './sub-blocks.js';

export const gifFormat: ImageFormat = {
  name: 'gif',
  matches: (head) => spells(head, 'GIF87a') || spells(head, 'GIF89a'),
  decode,
};

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const blocks = new BlockReader(reader, context);
  const screen = await blocks.readScreen();
  enforce(context.limits, 'maxPixels', screen.width * screen.height);
  await reader.lookAhead(1);
  let frame = await blocks.readFrame(screen);
  if (!frame) throw corrupt('The GIF has no frames');
  const init = headerOf(screen, frame, blocks.loop ?? 1);
  const reduction = await reductionOf(context, init);
  yield reduction?.init ?? init;

  const load = { pixels: areaOf(init), isAnimated: blocks.loop !== undefined, isStreamed: !reader.complete };
  const decoder = await threads.open(frameDecoding, [init, reduction && { init, scaling: reduction.scaling }], load);
  try {
    for (let index = 0, totalPixels = 0; frame; frame = await blocks.readFrame(screen), index++) {
      enforce(context.limits, 'maxPixels', areaOf(frame.rect));
      // A frame is decoded whole, however little of it lies on the canvas.
      totalPixels += Math.max(areaOf(init), areaOf(frame.rect));
      enforce(context.limits, 'maxTotalPixels', totalPixels);
      const data = new SubBlocks(reader);
      yield* inPalette(readFrameData(reader, data, decoder, frame, context.previews && index === 0), frame.palette);
      // A still that is cut after its last pixel has lost nothing. An animation may have.
      await data.skip().catch(index === 0 && blocks.loop === undefined ? unless('TRUNCATED') : undefined);
    }
  } finally {
    decoder.close();
  }
  if (blocks.fault) yield warning(blocks.fault);
}

/** Ends with the frame's last pixel, without waiting for the bytes after it. */
async function* readFrameData(
  reader: ByteReader,
  data: SubBlocks,
  decoder: Offloaded<FrameDecoder>,
  frame: GifFrame,
  previews: boolean,
): AsyncGenerator<ImageEvent> {
  const [minCodeSize] = await reader.read(1);
  try {
    let state = yield* decoder.stream('push', { start: { frame, minCodeSize }, data: data.take(), isLast: data.ended });
    while (!state.isDone) {
      const isWaiting =
        previews && state.hasPreview && reader.buffered === 0 && (await reader.stalls(PREVIEW_DELAY_MS));
      if (isWaiting) yield* decoder.stream('preview');
      await reader.lookAhead(1);
      state = yield* decoder.stream('push', { data: data.take(), isLast: data.ended });
    }
  } catch (error) {
    if (previews) yield* decoder.stream('preview');
    yield* decoder.stream('salvage');
    throw error;
  }
}

/** As in browsers, the first frame may enlarge the canvas. Only the trailer tells a still, so `topDown` is false. */
function headerOf(screen: Screen, { rect, bitDepth, interlaced, transparentIndex }: GifFrame, loop: number): InitEvent {
  const size = {
    width: Math.max(screen.width, rect.x + rect.width),
    height: Math.max(screen.height, rect.y + rect.height),
  };
  const hasAlpha = transparentIndex !== undefined || !sameSize(rect, size);
  return {
    type: 'init',
    ...size,
    info: completeInfo({ format: 'gif', colorType: 'palette', hasAlpha, bitDepth, progressive: interlaced, loop }),
  };
}
