import sharp, { type JpegOptions } from 'sharp';
import { codecQueue } from '../../src/async/codec-queue.js';
import { mapAhead } from '../../src/async/map-ahead.js';
import { concat, viewOf } from '../../src/bytes/bytes.js';
import { END_OF_IMAGE, encodeSegment, isFrameHeader, Marker, START_OF_IMAGE } from '../../src/containers/jpeg.js';
import type { Color } from '../../src/pixels/color.js';
import { flattened } from '../../src/pixels/color.js';
import type { Size } from '../../src/pixels/geometry.js';
import { areaOf } from '../../src/pixels/geometry.js';
import type { DirectPixels, Pixels } from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import type { InitEvent } from '../../src/protocol/events.js';
import { evenBands, finalRows } from './rows.js';

/** Up to here a picture goes in one call, whose optimised codes make it a few per cent smaller. */
const ONE_CALL_PIXELS = 1 << 19;
const BAND_PIXELS = 400_000;
const BANDS_IN_FLIGHT = 2;
/** Whole MCUs, whether chroma is subsampled or not. */
const ROW_STEP = 16;
const WHITE: Color = [255, 255, 255, 255];

/**
 * A baseline JPEG, while the rows still come. sharp encodes each band with the standard's codes, and the scans join
 * as the restart intervals of one file, which decodes to the pixels of sharp's own whole file.
 */
export async function* encodeJpeg(init: InitEvent, rectangles: AsyncIterable<Pixels>): AsyncGenerator<Uint8Array> {
  const rows =
    areaOf(init) <= ONE_CALL_PIXELS ? init.height : ROW_STEP * Math.ceil(BAND_PIXELS / init.width / ROW_STEP);
  const bands = evenBands(init, rows, finalRows(init, rectangles));
  const isWhole = rows >= init.height;
  const files = mapAhead(bands, BANDS_IN_FLIGHT, (band) =>
    encodeBand(band, init.info.hasAlpha, { optimiseCoding: isWhole }),
  );
  if (isWhole) return yield* files;

  let count = 0;
  for await (const file of files) {
    const { frameAt, scanAt, dataAt } = findSegments(file);
    const start =
      count === 0
        ? [headerOf(file.subarray(0, scanAt), frameAt, init, rows), file.subarray(scanAt, dataAt)]
        : [Uint8Array.of(0xff, Marker.RST0 + ((count - 1) % 8))];
    yield concat([...start, file.subarray(dataAt, -END_OF_IMAGE.length)]);
    count++;
  }
  yield END_OF_IMAGE;
}

async function encodeBand(band: DirectPixels, hasAlpha: boolean, options: JpegOptions): Promise<Uint8Array> {
  const { width, height, data } = hasAlpha ? flattened(band, WHITE) : band;
  const image = sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false });
  const file = await codecQueue.run(() => image.removeAlpha().jpeg(options).toBuffer());
  recycle(band.data);
  return file;
}

/** Where a file of sharp's has its frame header, its scan header and its data. */
function findSegments(file: Uint8Array): { frameAt: number; scanAt: number; dataAt: number } {
  const endOf = (at: number): number => at + 2 + viewOf(file).getUint16(at + 2);
  let [frameAt, at] = [0, START_OF_IMAGE.length];
  for (; file[at + 1] !== Marker.SOS; at = endOf(at)) if (isFrameHeader(file[at + 1])) frameAt = at;
  return { frameAt, scanAt: at, dataAt: endOf(at) };
}

/** The first band's segments, with the whole height, and a restart after every `rows` rows (§B.2.2, §B.2.4.4). */
function headerOf(segments: Uint8Array, frameAt: number, { width, height }: Size, rows: number): Uint8Array {
  const lumaSampling = segments[frameAt + 11];
  const interval = Math.ceil(width / 8 / (lumaSampling >>> 4)) * (rows / 8 / (lumaSampling & 15));
  const header = concat([segments, encodeSegment(Marker.DRI, [interval >>> 8, interval])]);
  viewOf(header).setUint16(frameAt + 5, height);
  return header;
}
