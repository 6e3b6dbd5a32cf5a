import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat, spells, viewOf } from '../../../src/bytes/bytes.js';
import { densityOf, PER_INCH } from '../../../src/containers/density.js';
import { exifOrientation } from '../../../src/containers/exif.js';
import { encodeSegment, isFrameHeader, Marker, START_OF_IMAGE, XMP_PREFIX } from '../../../src/containers/jpeg.js';
import { PHOTOSHOP_PREFIX } from '../../../src/containers/photoshop.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { corrupt, unsupported } from '../../../src/protocol/errors.js';
import { enforce } from '../../../src/protocol/limits.js';
import type { Density } from '../../../src/protocol/metadata.js';
import type { DecodeContext } from '../../format.js';
import { isUsableProfile } from '../icc.js';
import type { Appendix } from './appendix.js';
import { noteAppendix } from './appendix.js';
import { findMarker, readSegment, type Segment } from './markers.js';
import { MOST_BATCH_BYTES } from './pace.js';
import { isTable, Tables } from './tables.js';

export interface Component {
  id: number;
  /** Blocks across and down in an MCU. */
  h: number;
  v: number;
  quantizationTable: number;
}

/** §B.2.2 */
export interface Frame extends Size {
  segment: Segment;
  precision: number;
  progressive: boolean;
  lossless: boolean;
  arithmetic: boolean;
  components: Component[];
}

/** §B.2.3 */
export interface Scan {
  segment: Segment;
  components: { id: number; dcTable: number; acTable: number }[];
  firstCoefficient: number;
  lastCoefficient: number;
  /** How many low bits of these coefficients were left to this scan, and are left to later ones. */
  bitsBefore: number;
  bitsLeft: number;
}

/** All that comes before the first scan's data. */
export interface Header {
  frame: Frame;
  scan: Scan;
  /** The start marker, and the segments that decide the pixels, but for the frame and scan headers. */
  preamble: Uint8Array;
  /** As the latest segments define them. */
  tables: Tables;
  /** Whether the first three components are luma and chroma. */
  hasChroma: boolean;
  orientation: number;
  /** Only a usable one. */
  profile: Uint8Array | undefined;
  hasUnusableProfile: boolean;
  strayBytes: number;
  appendix: Appendix;
}

/** The name, and the segment's number out of how many. */
const PROFILE_PREFIX_BYTES = 14;
const LONGEST_SIDE = 65_500;
/** The shortest segments that libjpeg takes for JFIF's and for Adobe's, whose last byte names the transform. */
const JFIF_BYTES = 14;
const ADOBE_BYTES = 12;

export async function readHeader(reader: ByteReader, context: DecodeContext): Promise<Header> {
  const preamble = new ByteQueue();
  preamble.append(await reader.read(START_OF_IMAGE.length));
  const tables = new Tables();
  let frame: Frame | undefined;
  let orientation: number | undefined;
  const labels: ColorLabels = {};
  const profileParts: Uint8Array[] = [];
  const profileSegments = new ByteQueue();
  let strayBytes = 0;
  const appendix: Appendix = { end: 0, isOpenEnded: false };

  for (;;) {
    const segment = await readSegment(reader);
    const { marker, body } = segment;
    strayBytes += segment.strayBytes;
    if (marker === Marker.EOI) throw corrupt('The JPEG ends before its first scan');
    if (marker === Marker.SOS) {
      if (!frame) throw corrupt('The JPEG has a scan before its frame header');
      const scan = parseScan(segment);
      const profile = profileParts.length > 0 ? concat(profileParts.filter(Boolean)) : undefined;
      context.metadata?.note('icc', profile);
      const hasProfile = profile !== undefined && isUsableProfile(profile, frame.components.length);
      if (hasProfile) preamble.append(profileSegments.take());
      return {
        frame: hasNoHeight(frame) ? await withLateHeight(frame, reader) : frame,
        scan,
        preamble: preamble.take(),
        tables,
        hasChroma: hasChroma(frame, labels),
        orientation: orientation ?? 1,
        profile: hasProfile ? profile : undefined,
        hasUnusableProfile: profile !== undefined && !hasProfile,
        strayBytes,
        appendix,
      };
    }
    if (isFrameHeader(marker)) {
      if (frame) throw corrupt('The JPEG has two frame headers');
      frame = parseFrame(segment);
      if (!hasNoHeight(frame)) enforce(context.limits, 'maxPixels', frame.width * frame.height);
      continue;
    }

    context.countMetadata(body.length + 4);
    const isProfile = marker === Marker.APP2 && spells(body, 'ICC_PROFILE');
    const isJfif = marker === Marker.APP0 && spells(body, 'JFIF\0') && body.length >= JFIF_BYTES;
    const isAdobe = marker === Marker.APP14 && spells(body, 'Adobe') && body.length >= ADOBE_BYTES;
    if (isTable(segment) || isJfif || isAdobe) preamble.append(encodeSegment(marker, body));
    if (isTable(segment)) tables.add(segment);
    if (isJfif) labels.isJfif = true;
    if (isJfif) context.metadata?.noteDensity(jfifDensity(body));
    if (marker === Marker.APP13 && spells(body, PHOTOSHOP_PREFIX))
      context.metadata?.noteResources(body.subarray(PHOTOSHOP_PREFIX.length));
    if (isAdobe) labels.transform = body[ADOBE_BYTES - 1];
    if (isProfile) profileSegments.append(encodeSegment(marker, body));
    if (isProfile) profileParts[body[PROFILE_PREFIX_BYTES - 2] ?? 0] = body.subarray(PROFILE_PREFIX_BYTES);
    noteAppendix(appendix, segment, reader.position);
    if (marker === Marker.APP1 && spells(body, XMP_PREFIX))
      context.metadata?.note('xmp', body.subarray(XMP_PREFIX.length));
    if (marker === Marker.APP1 && spells(body, 'Exif')) {
      orientation ??= exifOrientation(body);
      context.metadata?.note('exif', body);
    }
  }
}

/** After the name and the version come a unit and two numbers (T.871 §10.1). */
function jfifDensity(body: Uint8Array): Density | undefined {
  const perInch = [undefined, PER_INCH.inch, PER_INCH.centimetre][body[7]];
  return densityOf(viewOf(body).getUint16(8), viewOf(body).getUint16(10), perInch);
}

interface ColorLabels {
  isJfif?: boolean;
  /** Adobe's: 0 for none. */
  transform?: number;
}

/** The standard leaves it open. This is libjpeg's guess. */
function hasChroma({ components }: Frame, { isJfif, transform }: ColorLabels): boolean {
  if (components.length !== 3) return Boolean(transform);
  if (isJfif || transform !== undefined) return isJfif || transform !== 0;
  return String.fromCharCode(...components.map(({ id }) => id)) !== 'RGB';
}

/** A sheet feeder writes 0, or more than libjpeg takes, before it knows the height. */
function hasNoHeight({ height }: Frame): boolean {
  return height === 0 || height >= LONGEST_SIDE;
}

/** Buffers the first scan, to see the DNL marker after it (§B.2.5). */
async function withLateHeight(frame: Frame, reader: ByteReader): Promise<Frame> {
  let [at, found] = [0, false];
  while (!found && (await reader.request(at + 2))) {
    const next = findMarker(reader.peek(at + MOST_BATCH_BYTES).subarray(at));
    [at, found] = [at + next.at, next.found];
  }
  if (found && reader.peek()[at + 1] === Marker.DNL)
    return { ...frame, height: viewOf(await reader.lookAhead(at + 6)).getUint16(at + 4) };
  if (frame.height === LONGEST_SIDE) return frame;
  await reader.lookAhead(at + 2);
  throw frame.height === 0
    ? corrupt('The JPEG gives no height')
    : unsupported(`A JPEG that is over ${LONGEST_SIDE} pixels high cannot be decoded`);
}

function parseFrame(segment: Segment): Frame {
  const { marker, body } = segment;
  const count = body[5];
  if (!count || body.length !== 6 + 3 * count) throw corrupt('The JPEG frame header has the wrong length');
  const [precision, height, width] = [body[0], viewOf(body).getUint16(1), viewOf(body).getUint16(3)];
  const components = Array.from({ length: count }, (_, i) => ({
    id: body[6 + 3 * i],
    h: body[7 + 3 * i] >>> 4,
    v: body[7 + 3 * i] & 15,
    quantizationTable: body[8 + 3 * i],
  }));
  if (components.some(({ h, v }) => h < 1 || h > 4 || v < 1 || v > 4)) {
    throw corrupt('The JPEG has an invalid sampling factor');
  }
  if (precision > 8) throw unsupported(`The file is a ${precision}-bit JPEG, which cannot be decoded`);
  if (marker & 4) throw unsupported('The file is a hierarchical JPEG, which cannot be decoded');
  if (width > LONGEST_SIDE) throw unsupported(`A JPEG that is over ${LONGEST_SIDE} pixels wide cannot be decoded`);
  return {
    segment,
    precision,
    width,
    height,
    components,
    progressive: (marker & 3) === 2,
    lossless: (marker & 3) === 3,
    arithmetic: (marker & 8) !== 0,
  };
}

export function parseScan(segment: Segment): Scan {
  const { body } = segment;
  const count = body[0];
  if (!count || body.length !== 4 + 2 * count) throw corrupt('A JPEG scan header has the wrong length');
  const components = Array.from({ length: count }, (_, i) => {
    const tables = body[2 + 2 * i];
    return { id: body[1 + 2 * i], dcTable: tables >>> 4, acTable: tables & 15 };
  });
  const [firstCoefficient, lastCoefficient, approximation] = body.subarray(-3);
  return {
    segment,
    components,
    firstCoefficient,
    lastCoefficient,
    bitsBefore: approximation >>> 4,
    bitsLeft: approximation & 15,
  };
}

/** The start of a file that has only what decides the pixels, and states the true height. */
export function encodeHeader({ preamble, frame, scan }: Header): Uint8Array[] {
  const frameHeader = encodeSegment(frame.segment.marker, frame.segment.body);
  viewOf(frameHeader).setUint16(5, frame.height);
  return [preamble, frameHeader, encodeSegment(Marker.SOS, scan.segment.body)];
}
