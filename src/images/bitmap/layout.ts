import { checkInteger, checkOneOf } from '../../connection/arguments.js';
import { IllegalArgumentException } from '../../connection/exceptions.js';
import type { Size } from '../../pixels/geometry.js';
import { alignUp, packedBytes } from '../../pixels/packing.js';
import type { XIntegerBitmapColorSpace } from './color-contracts.js';
import { BIT_DEPTHS, IntegerColorSpace } from './color-space.js';
import { ColorSpaces } from './color-spaces.js';
import type { IntegerBitmapLayout } from './contracts.js';

/** How a new bitmap's pixels lie in memory. */
export interface BitmapOptions {
  /** Default: `ColorSpaces.rgba`. An indexed one brings the palette. */
  colorSpace?: XIntegerBitmapColorSpace;
  /** Rows are padded to a multiple of this many bytes. Default: 1, or what explains `scanLineStride`. */
  alignment?: number;
  /** Row 0 lies last, so the stride is negative. */
  bottomUp?: boolean;
  /** Each component has a plane of its own. They must all have the same number of bits. */
  planar?: boolean;
  /** Below 8 bits a pixel: the leftmost is in the high bits. Default: true. */
  isMsbFirst?: boolean;
  /** In place of `alignment` and `bottomUp`, to match memory that exists. */
  scanLineStride?: number;
  /** In place of `planar`, likewise. */
  planeStride?: number;
  /** Memory to use, without a copy. Default: new, and zeroed. */
  data?: Uint8Array;
}

/** The planes of a layout, and the bits of a pixel in each. */
export function planesOf(space: XIntegerBitmapColorSpace, planar: boolean): { count: number; bits: number } {
  if (!planar) return { count: 1, bits: space.getBitsPerPixel() };
  const bitCounts = space.getComponentBitCounts();
  if (new Set(bitCounts).size > 1) {
    throw new IllegalArgumentException(`Planes need components of one size, not of ${bitCounts.join(', ')} bits`);
  }
  return { count: bitCounts.length, bits: bitCounts[0] };
}

export function createLayout({ width, height }: Size, options: BitmapOptions): IntegerBitmapLayout {
  const { colorSpace = ColorSpaces.rgba, alignment = 1, bottomUp = false, isMsbFirst = true } = options;
  const planar = options.planeStride === undefined ? (options.planar ?? false) : options.planeStride !== 0;
  const { bits } = planesOf(colorSpace, planar);
  checkOneOf('The bits of a pixel in memory', bits, BIT_DEPTHS);
  checkInteger('alignment', alignment, 1);

  const scanLineBytes = packedBytes(width, bits);
  const { scanLineStride = signed(alignUp(scanLineBytes, alignment), bottomUp) } = options;
  checkInteger('The size of scanLineStride', Math.abs(scanLineStride), scanLineBytes);
  const planeBytes = Math.abs(scanLineStride) * height;
  const { planeStride = planar ? planeBytes : 0 } = options;
  if (planar) checkInteger('The size of planeStride', Math.abs(planeStride), planeBytes);
  const palette = colorSpace instanceof IntegerColorSpace ? colorSpace.palette : null;
  return { scanLines: height, scanLineBytes, scanLineStride, planeStride, colorSpace, palette, isMsbFirst };
}

/** The least power of two that pads a row to its stride, if one does. */
export function alignmentOf({ scanLineBytes, scanLineStride }: IntegerBitmapLayout): number {
  const stride = Math.abs(scanLineStride);
  for (let alignment = 1; alignment <= stride; alignment *= 2) {
    if (alignUp(scanLineBytes, alignment) === stride) return alignment;
  }
  return 1;
}

/** The layout of `size` pixels that are packed, padded and ordered as those of `like` are. */
export function layoutLike(like: IntegerBitmapLayout, alignment: number, { width, height }: Size): IntegerBitmapLayout {
  const scanLineBytes = packedBytes(width, planesOf(like.colorSpace, like.planeStride !== 0).bits);
  if (scanLineBytes === like.scanLineBytes && height === like.scanLines) return { ...like };
  const stride =
    scanLineBytes === like.scanLineBytes ? Math.abs(like.scanLineStride) : alignUp(scanLineBytes, alignment);
  return {
    ...like,
    scanLines: height,
    scanLineBytes,
    scanLineStride: signed(stride, like.scanLineStride < 0),
    planeStride: like.planeStride && signed(stride * height, like.planeStride < 0),
  };
}

export function byteLengthOf({ colorSpace, planeStride, scanLines, scanLineStride }: IntegerBitmapLayout): number {
  const { count } = planesOf(colorSpace, planeStride !== 0);
  return (count - 1) * Math.abs(planeStride) + scanLines * Math.abs(scanLineStride);
}

/** Colour spaces count as the same when they store the same components in the same way. */
export function sameLayout(a: IntegerBitmapLayout, b: IntegerBitmapLayout): boolean {
  const describe = ({ colorSpace: space, ...layout }: IntegerBitmapLayout): string =>
    [
      [layout.scanLines, layout.scanLineBytes, layout.scanLineStride, layout.planeStride, layout.isMsbFirst],
      [space?.getBitsPerPixel(), space?.getEndianness(), space?.getComponentTags(), space?.getComponentBitCounts()],
    ].join();
  return a.palette === b.palette && describe(a) === describe(b);
}

function signed(magnitude: number, negative: boolean): number {
  return negative ? 0 - magnitude : magnitude;
}
