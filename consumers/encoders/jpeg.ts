import { mapAhead } from '../../src/async/map-ahead.js';
import { concat, viewOf } from '../../src/bytes/bytes.js';
import {
  END_OF_IMAGE,
  encodeSegment,
  isFrameHeader,
  Marker,
  RESTART_MARKERS,
  START_OF_IMAGE,
} from '../../src/containers/jpeg.js';
import type { Size } from '../../src/pixels/geometry.js';
import { areaOf } from '../../src/pixels/geometry.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import type { Encoder, Part, Subject } from './encoder.js';
import { metadataSegments } from './metadata/jpeg.js';
import { type RgbBand, rgbBands } from './rows.js';
import { finish, given, loadRgb } from './sharp.js';

/** Up to here a picture goes in one call, whose optimised codes make it smaller. */
const ONE_CALL_PIXELS = 1 << 19;
const BAND_PIXELS = 500_000;
const BANDS_IN_FLIGHT = 2;
/** Whole MCUs, whether chroma is subsampled or not. */
const ROW_STEP = 16;

export const jpegEncoder: Encoder = { name: 'jpeg', extensions: ['.jpg', '.jpeg'], maxSide: 65_500, encodeStill };

/**
 * A baseline JPEG, while the rows still come. sharp encodes each band with the standard's codes, and the scans join
 * as the restart intervals of one file, which decodes to the pixels of sharp's own whole file.
 */
async function* encodeStill(subject: Subject, parts: AsyncIterable<Pixels>): AsyncGenerator<Part> {
  const { init, options } = subject;
  const bandRows = ROW_STEP * Math.ceil(BAND_PIXELS / init.width / ROW_STEP);
  const isWhole = options.progressive || areaOf(init) <= ONE_CALL_PIXELS || bandRows >= init.height;
  const bands = rgbBands(subject, isWhole ? init.height : bandRows, parts);

  let count = 0;
  for await (const file of mapAhead(bands, BANDS_IN_FLIGHT, (band) => encodeBand(band, subject, isWhole))) {
    const { frameAt, scanAt, dataAt } = findSegments(file);
    const data = file.subarray(dataAt, -END_OF_IMAGE.length);
    if (count === 0) {
      const tables = isWhole ? file.subarray(0, scanAt) : headerOf(file.subarray(0, scanAt), frameAt, init, bandRows);
      const rest = [tables.subarray(START_OF_IMAGE.length), file.subarray(scanAt, dataAt), data];
      yield concat([START_OF_IMAGE, ...metadataSegments(subject), ...rest]);
    } else {
      yield concat([Uint8Array.of(0xff, Marker.RST0 + ((count - 1) % RESTART_MARKERS)), data]);
    }
    count++;
  }
  yield END_OF_IMAGE.slice();
}

async function encodeBand(band: RgbBand, subject: Subject, optimiseCoding: boolean): Promise<Uint8Array> {
  const file = await finish(
    loadRgb(band, band.data).jpeg({
      ...given(subject.options, 'quality', 'progressive', 'chromaSubsampling'),
      optimiseCoding,
    }),
    subject,
  );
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
