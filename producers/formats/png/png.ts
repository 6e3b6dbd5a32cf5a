import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { PNG_SIGNATURE } from '../../../src/containers/png.js';
import { wholeOf } from '../../../src/pixels/geometry.js';
import type { ImageInfo } from '../../../src/protocol/contracts.js';
import { unless } from '../../../src/protocol/errors.js';
import type { InitEvent } from '../../../src/protocol/events.js';
import { completeInfo, type ImageEvent, warning } from '../../../src/protocol/events.js';
import { scaledHeader } from '../../../src/stages/scaled.js';
import type { DecodeContext, ImageFormat } from '../../format.js';
import { reductionOf } from '../../format.js';
import { paletteToSrgb } from '../to-srgb.js';
import { animationControlOf, readAnimation } from './animation.js';
import { ChunkReader } from './chunk-reader.js';
import { type Coding, codingOf, hasAlpha } from './coding.js';
import { ColorType, damagedChunk, type Header, readHeader } from './header.js';
import { ImageData, type PngFile } from './image-data.js';
import { passChunk } from './metadata.js';

/** How long data waits for more when nobody watches the rows come. */
const UNWATCHED_PATIENCE_MS = 100;
const MISSING_END = 'The PNG has no valid IEND chunk';

export const pngFormat: ImageFormat = { name: 'png', matches: (head) => spells(head, PNG_SIGNATURE), decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const { signal } = context;
  await reader.skip(PNG_SIGNATURE.length);
  const chunks = new ChunkReader(reader);
  const header = await readHeader(chunks, context);
  const file: PngFile = { reader, chunks, header, signal, coding: await managedCoding(header, signal) };
  yield* [...header.warnings].map(warning);

  const animation = animationControlOf(header);
  const last = yield* animation
    ? readAnimation(file, infoOf(file), animation, context)
    : readStill(file, infoOf(file), context);
  try {
    yield* last.finish();
  } catch (error) {
    unless('TRUNCATED')(error);
  }
  yield* readTrailer(chunks, context);
}

async function* readStill(
  file: PngFile,
  info: ImageInfo,
  context: DecodeContext,
): AsyncGenerator<ImageEvent, ImageData> {
  const { width, height, interlaced, profile } = file.header;
  const header = (): InitEvent => {
    const topDown = !(interlaced && context.previews && !file.reader.complete);
    return { type: 'init', width, height, info: { ...info, topDown } };
  };
  const reduction = await reductionOf(context, header());
  const init = header(); // The consumers may want no previews.
  // sharp has to apply a profile before the producer scales the rows.
  const scaling = profile && !file.coding.palette ? undefined : reduction?.scaling;
  yield scaling ? scaledHeader(init, scaling) : init;
  const image = new ImageData(file, 'IDAT', wholeOf(file.header), context.previews ? 0 : UNWATCHED_PATIENCE_MS);
  yield* image.pixels(context.previews, scaling && { init, scaling });
  return image;
}

async function managedCoding(header: Header, signal: AbortSignal): Promise<Coding> {
  const coding = codingOf(header);
  if (!coding.palette || !header.profile) return coding;
  return { ...coding, palette: await paletteToSrgb(coding.palette, header.profile, { kind: 'PNG', signal }) };
}

function infoOf({ header, coding }: PngFile): ImageInfo {
  const { bitDepth, orientation, interlaced: progressive } = header;
  const direct = header.channels <= 2 ? 'gray' : 'rgb';
  const colorType = header.colorType === ColorType.palette ? 'palette' : direct;
  return completeInfo({ format: 'png', colorType, hasAlpha: hasAlpha(coding), bitDepth, progressive, orientation });
}

/** All pixels are out, so what browsers would still show is only a warning. */
async function* readTrailer(chunks: ChunkReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  try {
    for (let type = ''; type !== 'IEND'; ) {
      const chunk = await chunks.peek();
      type = chunk.type;
      if (type !== 'fdAT' && type !== 'IDAT') context.countMetadata(chunk.length);
      if (!(await passChunk(chunks, chunk, context))) yield warning(damagedChunk(chunk));
    }
  } catch (error) {
    unless('TRUNCATED', 'CORRUPT')(error);
    yield warning(MISSING_END);
  }
}
