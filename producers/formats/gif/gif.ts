import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { areaOf, sameSize } from '../../../src/pixels/geometry.js';
import { corrupt, unless } from '../../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, warning } from '../../../src/protocol/events.js';
import { enforce } from '../../../src/protocol/limits.js';
import { Compositor } from '../../../src/stages/compositor.js';
import { threads } from '../../../src/threads/pool.js';
import type { DecodeContext, ImageFormat } from '../../format.js';
import { BlockReader, type GifFrame, type Screen } from './blocks.js';
import { FrameData } from './frame-data.js';
import { lzwDecoding } from './lzw.js';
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
  yield init;

  const compositor = new Compositor(init);
  const lzw = await threads.open(lzwDecoding, [], { pixels: areaOf(init), isAnimated: blocks.loop !== undefined });
  try {
    for (; frame; frame = await blocks.readFrame(screen)) {
      enforce(context.limits, 'maxPixels', areaOf(frame.rect));
      const [minCodeSize] = await reader.read(1);
      const data = new SubBlocks(reader);
      const isFirst = compositor.frameCount === 0;
      const stored = new FrameData(reader, data, lzw, frame, minCodeSize).pixels(context.previews && isFirst);
      yield* compositor.frame(frame, stored);
      // A still that is cut after its last pixel has lost nothing. An animation may have.
      await data.skip().catch(isFirst && blocks.loop === undefined ? unless('TRUNCATED') : undefined);
    }
  } finally {
    lzw.close();
  }
  if (blocks.fault) yield warning(blocks.fault);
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
