import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { Marker } from '../../../src/containers/jpeg.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import { unless } from '../../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, warning } from '../../../src/protocol/events.js';
import type { DecodeContext, ImageFormat } from '../../format.js';
import type { SharpRequest } from '../../sharp.js';
import { bandEvents } from '../whole-file.js';
import { tryInHalves, tryInOneCall } from './at-once.js';
import { decodeBands } from './baseline.js';
import { type Header, readHeader } from './header.js';
import { isSingleScan, layOutScan } from './layout.js';
import { readSegment } from './markers.js';
import { MISSING_END, MultiScanDecoder } from './multi-scan.js';

/** Up to here, one sharp call on a file that is at hand beats bands. */
const ONE_CALL_PIXELS = 1 << 20;
/** The same for the size after `fit`, where libjpeg spares most of the work. */
const ONE_CALL_FITTED_PIXELS = 1 << 22;

export const jpegFormat: ImageFormat = { name: 'jpeg', matches: (head) => spells(head, '\xff\xd8'), decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const header = await readHeader(reader, context);
  const init = initOf(header, context.previews && !reader.complete);
  const fit = await context.fitOf(init);
  const gray = init.info.colorType === 'gray';
  const request: SharpRequest = {
    kind: 'JPEG',
    size: init,
    signal: context.signal,
    gray,
    hasProfile: header.hasProfile,
  };
  if (header.strayBytes > 0) yield warning(`The JPEG has ${header.strayBytes} stray bytes between its segments`);

  if (!isSingleScan(header)) {
    yield fit?.init ?? init;
    return yield* new MultiScanDecoder(reader, context, header, { ...request, fit }).decode();
  }
  const reducesOnLoad = fit && areaOf(fit.init) <= ONE_CALL_FITTED_PIXELS;
  let pixels = reducesOnLoad ? await tryInOneCall(reader, header, { ...request, fit }) : undefined;
  yield fit && pixels ? fit.init : init;
  if (!fit && areaOf(init) <= ONE_CALL_PIXELS) pixels = await tryInOneCall(reader, header, request);

  const layout = pixels ? undefined : layOutScan(header);
  if (layout && !fit) pixels = await tryInHalves(reader, header, layout, request);

  if (pixels) for (const part of pixels) yield* bandEvents(part);
  else if (layout) yield* decodeBands(reader, header, layout, request);
  else return yield* new MultiScanDecoder(reader, context, header, request).decode();
  yield* readTrailer(reader);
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
