import { ignore } from '../../../src/async/promises.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat, spells } from '../../../src/bytes/bytes.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { unless } from '../../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, warning } from '../../../src/protocol/events.js';
import type { DecodeContext, ImageFormat } from '../../format.js';
import { decodeWithSharp, type SharpRequest } from '../../sharp.js';
import { bandEvents } from '../whole-file.js';
import { decodeBands } from './baseline.js';
import { encodeHeader, type Header, readHeader } from './header.js';
import { isSingleScan, layOutScan } from './layout.js';
import { END_OF_IMAGE, findMarker, Marker, readSegment } from './markers.js';
import { MISSING_END, MultiScanDecoder } from './multi-scan.js';

/** Up to here, one sharp call on a file that is at hand beats bands. */
const ONE_CALL_PIXELS = 1 << 20;
/** The same for the size after `fit`, where libjpeg spares most of the work. */
const ONE_CALL_FITTED_PIXELS = 1 << 22;
const ONE_CALL_BYTES = 32 << 20;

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

  if (pixels) {
    yield* bandEvents(pixels);
  } else {
    const layout = layOutScan(header);
    if (!layout) return yield* new MultiScanDecoder(reader, context, header, request).decode();
    yield* decodeBands(reader, header, layout, request);
  }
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

/** Consumes nothing unless it succeeds, so that the bands can find what is wrong and save the rows before it. */
async function tryInOneCall(reader: ByteReader, header: Header, request: SharpRequest): Promise<Pixels | undefined> {
  if (!reader.complete || (reader.size ?? 0) > ONE_CALL_BYTES) return undefined;
  await reader.request(ONE_CALL_BYTES).catch(ignore);
  const { at, found } = findMarker(reader.peek());
  if (!found) return undefined;
  const file = concat([...encodeHeader(header), reader.peek(at), END_OF_IMAGE]);
  const pixels = await decodeWithSharp(file, { ...request, strict: true }).catch(unless('CORRUPT'));
  if (pixels) reader.take(at);
  return pixels;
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
