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
import { areaOf } from '../../src/pixels/geometry.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import type { Encoder, Part, Subject } from './encoder.js';
import { type CodedBand, FRAME, parseBand } from './jpeg/band.js';
import { withBetterCodes } from './jpeg/better-codes.js';
import { metadataSegments } from './metadata/jpeg.js';
import { type RgbBand, rgbBands } from './rows.js';
import { finish, given, loadRgb } from './sharp.js';

/** Up to here a picture goes in one call, whose optimised codes make it smaller. */
const ONE_CALL_PIXELS = 1 << 19;
const BAND_PIXELS = 400_000;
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
  const coded = mapAhead(bands, BANDS_IN_FLIGHT, (band) => encodeBand(band, subject, isWhole));
  const scans = isWhole ? coded : withBetterCodes(coded, Math.ceil(init.height / bandRows), areaOf(init));

  let count = 0;
  for await (const band of scans) {
    if (count === 0) {
      const rest = [...(isWhole ? band.segments : segmentsOfAll(band, init.height)), band.scanHeader, band.scan];
      yield concat([START_OF_IMAGE, ...metadataSegments(subject), ...rest]);
    } else {
      yield concat([Uint8Array.of(0xff, Marker.RST0 + ((count - 1) % RESTART_MARKERS)), band.scan]);
    }
    count++;
  }
  yield END_OF_IMAGE.slice();
}

async function encodeBand(band: RgbBand, subject: Subject, optimiseCoding: boolean): Promise<CodedBand> {
  const file = await finish(
    loadRgb(band, band.data).jpeg({
      ...given(subject.options, 'quality', 'progressive', 'chromaSubsampling'),
      optimiseCoding,
    }),
    subject,
  );
  recycle(band.data);
  return parseBand(file);
}

/** The first band's segments, with the whole height, and a restart after each band (§B.2.2, §B.2.4.4). */
function segmentsOfAll({ segments, mcus }: CodedBand, height: number): Uint8Array[] {
  for (const segment of segments) if (isFrameHeader(segment[1])) viewOf(segment).setUint16(FRAME.height, height);
  return [...segments, encodeSegment(Marker.DRI, [mcus >>> 8, mcus])];
}
