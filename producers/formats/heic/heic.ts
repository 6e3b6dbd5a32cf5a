import { mapAhead } from '../../../src/async/map-ahead.js';
import { prepended } from '../../../src/async/prepended.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { truncated } from '../../../src/bytes/source-reader.js';
import { findBox, listsBrand } from '../../../src/containers/boxes.js';
import { type Meta, parseMeta, propertyOf } from '../../../src/containers/heif.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import { indexGrays } from '../../../src/pixels/gray.js';
import { orientationOf } from '../../../src/pixels/orientation.js';
import { recycle } from '../../../src/pixels/recycle.js';
import { corrupt, unsupported } from '../../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, pixelsEvent, warning } from '../../../src/protocol/events.js';
import { enforce } from '../../../src/protocol/limits.js';
import { scaled } from '../../../src/stages/scaled.js';
import { type DecodeContext, type ImageFormat, reductionOf } from '../../format.js';
import { conversionOf } from '../conversion.js';
import { checkPage } from '../pages.js';
import { toSrgb } from '../to-srgb.js';
import { colorsOf } from './colors.js';
import { type Layout, layoutOf } from './layout.js';
import { picturesOf } from './pictures.js';
import { findLibheif } from './pool.js';
import { joinedRows } from './rows.js';
import { TileSource } from './tile-source.js';

const BRANDS = ['heic', 'heix', 'heim', 'heis', 'hevc', 'hevx', 'mif1'];
const CONVERSIONS_IN_FLIGHT = 2;

/**
 * HEIC, which is what an iPhone saves. Its tiles are decoded in worker threads as they arrive. It needs the package
 * libheif-js, and is not among `defaultFormats`.
 *
 * @example new ImageProducer(upload, { formats: [...defaultFormats, heicFormat] })
 */
export const heicFormat: ImageFormat = {
  name: 'heic',
  matches(head) {
    const isAvif = listsBrand(head, ['avif', 'avis']);
    return isAvif === false ? listsBrand(head, BRANDS) : isAvif === 'maybe' && 'maybe';
  },
  decode,
};

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const libheif = findLibheif();
  const stored = await peekMeta(reader, context);
  const pictures = picturesOf(stored);
  checkPage(context.page, pictures.length);
  const meta = { ...stored, primary: pictures[context.page] };
  const layout = await layoutOf(reader, meta);
  const init = initOf(layout, pictures.length);
  enforce(context.limits, 'maxPixels', Math.max(areaOf(init), areaOf(layout.tiles[0])));
  const isGray = init.info.colorType === 'gray';
  const colors = colorsOf([meta.primary, layout.coded], isGray);
  const deep = init.info.bitDepth > 8;
  const conversion = colors.space && conversionOf(colors.space, deep);
  const source = new TileSource(reader, context, meta, layout, { nclx: colors.nclx, deep, conversion });
  context.metadata?.note('icc', colors.icc);
  await source.readMetadataAtHand();
  const reduction = await reductionOf(context, init);
  if (colors.warning) yield warning(colors.warning);

  let rows: AsyncIterable<ImageEvent> = joinedRows(source.tiles(libheif), layout.crop);
  if (colors.profile) rows = converted(rows, colors.profile, context.signal);
  else if (reduction) rows = recycled(rows);
  for await (const event of scaled(prepended<ImageEvent>(init, rows), () => reduction?.scaling)) {
    const isIndexed = event.type === 'pixels' && event.encoding === 'rgba' && isGray && !layout.hasAlpha;
    yield isIndexed ? pixelsEvent(indexGrays(event)) : event;
  }
  yield* source.finish();
}

async function peekMeta(reader: ByteReader, context: DecodeContext): Promise<Meta> {
  const place = await findBox(reader, 'meta');
  if (!place && (await findBox(reader, 'moov'))) throw unsupported('The file is a HEIC sequence with no still image');
  if (!place) throw truncated(reader.buffered);
  const { start, end } = place;
  if (Number.isFinite(end)) context.countMetadata(end - start);
  await (Number.isFinite(end) ? reader.lookAhead(end) : reader.request(context.limits.maxMetadataBytes + start));
  return parseMeta(reader.peek(end).subarray(start));
}

function initOf({ crop: { width, height }, turn, coded, hasAlpha }: Layout, pages: number): InitEvent {
  // ISO 14496-15 §8.3.3.1
  const [chroma, depth] = propertyOf(coded, 'hvcC')?.bytes(18).subarray(16) ?? [];
  if (depth === undefined) throw corrupt('An image of the HEIC has no decoder configuration');
  const colorType = (chroma & 3) === 0 ? 'gray' : 'rgb';
  const facts = { hasAlpha, bitDepth: 8 + (depth & 7), topDown: true, orientation: orientationOf(turn) };
  return { type: 'init', width, height, info: completeInfo({ format: 'heic', colorType, ...facts, pages }) };
}

function converted(
  rows: AsyncIterable<ImageEvent>,
  profile: Uint8Array,
  signal: AbortSignal,
): AsyncIterable<ImageEvent> {
  return mapAhead(rows, CONVERSIONS_IN_FLIGHT, async (event) => {
    if (event.type !== 'pixels') return event;
    const pixels = await toSrgb(event, profile, { kind: 'HEIC', signal });
    recycle(event.data);
    return pixelsEvent(pixels);
  });
}

/** Frees each row of tiles once the scaler has read it. */
async function* recycled(rows: AsyncIterable<ImageEvent>): AsyncGenerator<ImageEvent> {
  for await (const event of rows) {
    yield event;
    if (event.type === 'pixels') recycle(event.data);
  }
}
