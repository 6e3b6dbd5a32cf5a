import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { viewOf } from '../../../src/bytes/bytes.js';
import { densityOf, PER_INCH } from '../../../src/containers/density.js';
import { bitFieldOf, type Masks } from '../../../src/pixels/color-model.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { corrupt, unsupported } from '../../../src/protocol/errors.js';
import type { DecodeContext } from '../../format.js';

export const FILE_HEADER_BYTES = 14;
/** The size of the info header tells its version. */
const HeaderBytes = {
  CORE: 12,
  OS2_SHORT: 16,
  V3: 40,
  RGB_MASKS: 52,
  RGBA_MASKS: 56,
  OS2: 64,
  V4: 108,
  V5: 124,
} as const;
export const HEADER_SIZES: readonly number[] = Object.values(HeaderBytes);
const Compression = { NONE: 0, RLE8: 1, RLE4: 2, BIT_FIELDS: 3, JPEG: 4, PNG: 5, ALPHA_BIT_FIELDS: 6 } as const;
const PROFILE_EMBEDDED = 0x4d424544;

export interface Header extends Size {
  bottomUp: boolean;
  bitsPerPixel: number;
  runLength: boolean;
  /** `0xRRGGBBAA`, and empty for direct colour. */
  palette: Uint32Array;
  masks: Masks;
  hasProfile: boolean;
}

/** Reads up to the first byte of the pixels. */
export async function readHeader(reader: ByteReader, context: DecodeContext): Promise<Header> {
  const pixelsAt = viewOf(await reader.read(FILE_HEADER_BYTES)).getUint32(10, true);
  const size = viewOf(await reader.lookAhead(4)).getUint32(0, true);
  // Each version adds fields to the one before, and those that it lacks count as 0.
  const bytes = new Uint8Array(HeaderBytes.V5);
  bytes.set(await reader.read(size));
  const info = viewOf(bytes);
  const core = size === HeaderBytes.CORE;
  const [width, height] = core
    ? [info.getUint16(4, true), info.getUint16(6, true)]
    : [info.getInt32(4, true), info.getInt32(8, true)];
  const bitsPerPixel = info.getUint16(core ? 10 : 14, true);
  const compression = info.getUint32(16, true);
  checkCompression(compression, bitsPerPixel, size);

  context.metadata?.noteDensity(densityOf(info.getInt32(24, true), info.getInt32(28, true), PER_INCH.metre));

  const hasMasks = compression === Compression.BIT_FIELDS || compression === Compression.ALPHA_BIT_FIELDS;
  if (hasMasks && size <= HeaderBytes.V3) {
    bytes.set(await reader.read(compression === Compression.BIT_FIELDS ? 12 : 16), HeaderBytes.V3);
  }
  const masks = size === HeaderBytes.OS2 ? defaultMasks(bitsPerPixel, 0) : masksOf(info, bitsPerPixel, hasMasks);
  const entries = bitsPerPixel > 8 ? 0 : Math.min(info.getUint32(32, true) || 256, 2 ** bitsPerPixel);
  const palette = await readPalette(reader, entries, core ? 3 : 4, pixelsAt);

  // Some writers leave the offset 0.
  const gap = pixelsAt === 0 ? 0 : pixelsAt - reader.position;
  if (gap < 0) throw corrupt('The pixels of the BMP start inside its header');
  context.countMetadata(gap);
  await reader.skip(gap);
  const runLength = compression === Compression.RLE8 || compression === Compression.RLE4;
  const hasProfile = size === HeaderBytes.V5 && info.getUint32(56, true) === PROFILE_EMBEDDED;
  return { width, height: Math.abs(height), bottomUp: height > 0, bitsPerPixel, runLength, palette, masks, hasProfile };
}

function checkCompression(compression: number, bitsPerPixel: number, headerSize: number): void {
  if (headerSize === HeaderBytes.OS2 && compression > Compression.RLE4) {
    throw unsupported('The file is an OS/2 BMP with Huffman or RLE24 compression, which cannot be decoded');
  }
  if (compression === Compression.JPEG || compression === Compression.PNG) {
    throw unsupported('The file is a BMP that wraps a JPEG or a PNG, which cannot be decoded');
  }
  if (bitsPerPixel === 64) throw unsupported('The file is a 64-bit BMP, which cannot be decoded');
  const depths: Record<number, number[] | undefined> = {
    [Compression.NONE]: [1, 2, 4, 8, 16, 24, 32],
    [Compression.RLE8]: [8],
    [Compression.RLE4]: [4],
    [Compression.BIT_FIELDS]: [16, 24, 32],
    [Compression.ALPHA_BIT_FIELDS]: [16, 32],
  };
  if (!depths[compression]?.includes(bitsPerPixel)) {
    throw corrupt(`The BMP has ${bitsPerPixel} bits a pixel with compression ${compression}`);
  }
}

function defaultMasks(bitsPerPixel: number, alpha: number): Masks {
  return bitsPerPixel === 16 ? [0x7c00, 0x03e0, 0x001f, 0] : [0xff0000, 0x00ff00, 0x0000ff, alpha];
}

function masksOf(info: DataView, bitsPerPixel: number, hasMasks: boolean): Masks {
  const [red, green, blue, alpha] = [0, 4, 8, 12].map(
    (at) => (info.getUint32(HeaderBytes.V3 + at, true) & (-1 >>> (32 - bitsPerPixel))) >>> 0,
  );
  // As in browsers, a header's alpha mask holds for the spare byte of plain 32-bit pixels too.
  if (!hasMasks) return defaultMasks(bitsPerPixel, alpha === 0xff000000 ? alpha : 0);
  const masks = [red, green, blue, alpha] as const;
  if (masks.map(bitFieldOf).some(({ max }) => (max & (max + 1)) !== 0)) {
    throw corrupt('The BMP has a bit field with a gap in it');
  }
  return masks;
}

/** A palette may be shorter than its header says: it ends where the pixels start. */
async function readPalette(
  reader: ByteReader,
  entries: number,
  entryBytes: number,
  pixelsAt: number,
): Promise<Uint32Array> {
  const length = pixelsAt === 0 ? entries : Math.min(entries, Math.floor((pixelsAt - reader.position) / entryBytes));
  if (entries > 0 && length < 1) throw corrupt('The BMP has no palette');
  if (entries === 0) return new Uint32Array(0);
  const bytes = await reader.read(length * entryBytes);
  return Uint32Array.from({ length }, (_, i) => {
    const [blue, green, red] = bytes.subarray(i * entryBytes);
    return (red << 24) | (green << 16) | (blue << 8) | 0xff;
  });
}
