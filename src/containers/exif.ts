import { spells } from '../bytes/bytes.js';
import { unless } from '../protocol/errors.js';
import type { Density } from '../protocol/metadata.js';
import { densityOf, fractionOf, PER_INCH } from './density.js';
import { Directories, isTiff } from './ifd.js';
import { integerValue, numberIn, rationalValue, readTags, type Tags } from './tags.js';

/** What a JPEG, and now and then another container, puts before the block. */
export const EXIF_PREFIX = 'Exif\0\0';

export const Tag = {
  imageWidth: 0x0100,
  imageLength: 0x0101,
  orientation: 0x0112,
  xResolution: 0x011a,
  yResolution: 0x011b,
  resolutionUnit: 0x0128,
  artist: 0x013b,
  xmp: 0x02bc,
  copyright: 0x8298,
  iptc: 0x83bb,
  photoshop: 0x8649,
  componentsConfiguration: 0x9101,
  windowsAuthor: 0x9c9d,
  colorSpace: 0xa001,
  pixelWidth: 0xa002,
  pixelHeight: 0xa003,
} as const;

export const INCHES = 2;
const RESOLUTION_UNITS: Record<number, number | undefined> = { [INCHES]: PER_INCH.inch, 3: PER_INCH.centimetre };

function withoutPrefix(block: Uint8Array): Uint8Array {
  return spells(block, 'Exif\0') ? block.subarray(EXIF_PREFIX.length) : block;
}

/** The orientation in an EXIF block. Like browsers, it takes a block that it cannot read as upright. */
export function exifOrientation(block: Uint8Array): number {
  const tiff = withoutPrefix(block);
  if (!isTiff(tiff)) return 1;
  try {
    const directories = new Directories(tiff);
    const orientation = directories.value(directories.fields(directories.first).get(Tag.orientation)) ?? 1;
    return orientation >= 1 && orientation <= 8 ? orientation : 1;
  } catch {
    return 1;
  }
}

/** The fields of a block's main image, or `undefined` if it cannot be read. */
export function exifTags(block: Uint8Array): Tags | undefined {
  const tiff = withoutPrefix(block);
  try {
    return isTiff(tiff) ? readTags(tiff) : undefined;
  } catch (error) {
    return unless('CORRUPT')(error);
  }
}

export function isLittleEndianExif(block: Uint8Array): boolean {
  return spells(withoutPrefix(block), 'II');
}

/** A missing unit is the inch (TIFF 6.0 §8). */
export function densityIn(tags: Tags): Density | undefined {
  const [x, y, unit = INCHES] = [Tag.xResolution, Tag.yResolution, Tag.resolutionUnit].map((tag) =>
    numberIn(tags.get(tag)),
  );
  return densityOf(x, y, RESOLUTION_UNITS[unit]);
}

export function setDensity(tags: Tags, { x, y }: Density): void {
  tags.set(Tag.xResolution, rationalValue(...fractionOf(x)));
  tags.set(Tag.yResolution, rationalValue(...fractionOf(y)));
  tags.set(Tag.resolutionUnit, integerValue(INCHES));
}
