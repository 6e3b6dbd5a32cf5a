import { ignore } from '../../../src/async/promises.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat, spells } from '../../../src/bytes/bytes.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { unless } from '../../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, warning } from '../../../src/protocol/events.js';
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
const ONE_CALL_BYTES = 32 << 20;

export const jpegFormat: ImageFormat = { name: 'jpeg', matches: (head) => spells(head, '\xff\xd8'), decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const header = await readHeader(reader, context);
  const { frame, orientation, hasProfile } = header;
  const { width, height, progressive } = frame;
  const gray = frame.components.length === 1;
  const topDown = !(progressive && context.previews && !reader.complete);
  const colorType = gray ? 'gray' : 'rgb';
  yield {
    type: 'init',
    width,
    height,
    info: completeInfo({ format: 'jpeg', colorType, hasAlpha: false, progressive, topDown, orientation }),
  };
  if (header.strayBytes > 0) yield warning(`The JPEG has ${header.strayBytes} stray bytes between its segments`);

  const request: SharpRequest = { kind: 'JPEG', size: { width, height }, signal: context.signal, gray, hasProfile };
  const atOnce =
    isSingleScan(header) && width * height <= ONE_CALL_PIXELS && (await tryInOneCall(reader, header, request));
  if (atOnce) {
    yield* bandEvents(atOnce);
    return yield* readTrailer(reader);
  }
  const layout = isSingleScan(header) && layOutScan(header);
  if (!layout) return yield* new MultiScanDecoder(reader, context, header, request).decode();
  yield* decodeBands(reader, header, layout, request);
  yield* readTrailer(reader);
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
