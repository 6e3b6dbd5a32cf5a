import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { Marker } from '../../../src/containers/jpeg.js';
import { mapRect, sameSize, wholeOf } from '../../../src/pixels/geometry.js';
import { unless } from '../../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, warning } from '../../../src/protocol/events.js';
import type { Scaling } from '../../../src/scaling/scaling.js';
import { scaledHeader } from '../../../src/stages/scaled.js';
import type { DecodeContext, ImageFormat, Reduction } from '../../format.js';
import { reductionOf } from '../../format.js';
import type { SharpRequest } from '../../sharp.js';
import { hasIdleCore } from '../../sharp.js';
import { gatherWhileFast } from '../gather.js';
import { unusableProfile } from '../icc.js';
import { recycled, scaledOnLoad } from '../scaled-on-load.js';
import { skipAppendix } from './appendix.js';
import { decodeBands } from './bands.js';
import { type Header, readHeader } from './header.js';
import type { BaselineScan } from './layout.js';
import { layOutScan } from './layout.js';
import { readSegment } from './markers.js';
import { MISSING_END, MultiScanDecoder } from './multi-scan.js';
import { PieceDecoder } from './piece.js';
import { fitsInMemory, planOf } from './plan.js';
import { takeShortCut } from './short-cuts.js';

export const jpegFormat: ImageFormat = { name: 'jpeg', matches: (head) => spells(head, '\xff\xd8'), decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const header = await readHeader(reader, context);
  const headerNow = (): InitEvent => initOf(header, context.previews && !reader.complete);
  const wanted = await reductionOf(context, headerNow());
  // libjpeg cannot reduce a lossless file on loading, and sharp would take a corner of it for the whole.
  const reduction = header.frame.lossless ? undefined : wanted;
  const init = headerNow(); // The consumers may want no previews.
  const request: SharpRequest = {
    kind: 'JPEG',
    size: init,
    signal: context.signal,
    gray: init.info.colorType === 'gray',
    hasProfile: header.hasProfile,
    convertsLate: header.hasUsualTones && header.frame.components.length === 3,
  };
  if (header.strayBytes > 0) yield warning(`The JPEG has ${header.strayBytes} stray bytes between its segments`);
  if (header.hasUnusableProfile) yield warning(unusableProfile('JPEG'));
  yield reduction ? scaledHeader(init, reduction.init) : init;

  const layout = layOutScan(header);
  if (layout) {
    yield* decodeBaseline(reader, { header, layout, init, request }, reduction, context.previews);
    yield* readTrailer(reader);
  } else {
    yield* new MultiScanDecoder(reader, context, header, { ...request, fit: reduction }).decode();
  }
  await skipAppendix(reader, header.appendix);
}

async function* decodeBaseline(
  reader: ByteReader,
  scan: BaselineScan,
  reduction: Reduction | undefined,
  previews: boolean,
): AsyncGenerator<ImageEvent> {
  const atHand = fitsInMemory(reduction?.init ?? scan.init) && (await gatherWhileFast(reader));
  const { shortCut, bands } = planOf(scan.header, { reduction, atHand, hasIdleCore: hasIdleCore(), previews });

  const events = shortCut && (await takeShortCut(shortCut, reader, scan, reduction));
  if (events) return yield* events;
  const decoder = new PieceDecoder(scan.layout, bands.factor, {
    ...scan.request,
    isScratch: bands.tiles > 1 || Boolean(reduction),
  });
  const rows = decodeBands(reader, scan, decoder, bands);
  if (!reduction || sameSize(decoder.size, reduction.init)) return yield* rows;
  yield* scaledOnLoad({ ...scan.init, ...decoder.size }, recycled(rows), scalingAfter(bands.factor, reduction.scaling));
}

/** What is left of `scaling` for an image that has been reduced by `factor`. */
function scalingAfter(factor: number, scaling: Scaling): Scaling {
  const window = mapRect(scaling.window, { width: factor, height: factor }, wholeOf({ width: 1, height: 1 }));
  return { ...scaling, window, step: Math.max(1, (scaling.step ?? 1) / factor) };
}

function initOf({ frame, orientation }: Header, previews: boolean): InitEvent {
  const { width, height, progressive, components } = frame;
  const colorType = components.length === 1 ? 'gray' : 'rgb';
  const topDown = !(progressive && previews);
  return {
    type: 'init',
    width,
    height,
    info: completeInfo({ format: 'jpeg', colorType, hasAlpha: false, progressive, topDown, orientation }),
  };
}

/** All pixels are out, so what browsers would still show is only a warning. */
async function* readTrailer(reader: ByteReader): AsyncGenerator<ImageEvent> {
  try {
    for (let marker = 0; marker !== Marker.EOI; ) ({ marker } = await readSegment(reader));
  } catch (error) {
    unless('TRUNCATED', 'CORRUPT')(error);
    yield warning(MISSING_END);
  }
}
