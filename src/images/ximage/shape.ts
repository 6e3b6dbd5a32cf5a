import { checkInteger, checkOneOf } from '../../connection/arguments.js';
import { IllegalArgumentException } from '../../connection/exceptions.js';
import { alignUp } from '../../pixels/packing.js';
import type { Raster } from '../../pixels/raster.js';

export const Format = { XY_BITMAP: 0, XY_PIXMAP: 1, Z_PIXMAP: 2 } as const;
export const Order = { LSB_FIRST: 0, MSB_FIRST: 1 } as const;

/** What an X display says of its pixels. Without masks they are grey levels. */
export interface Visual {
  depth: number;
  redMask: number;
  greenMask: number;
  blueMask: number;
  /** Default: least significant first. */
  byteOrder?: number;
  /** Default: least significant first. */
  bitmapBitOrder?: number;
  /** 8, 16 or 32. Default: 32. */
  bitmapUnit?: number;
}

/** The arguments of `XCreateImage`. A `bytesPerLine` or `bitsPerPixel` of 0 is computed. */
export type XImageArguments = [
  visual: Visual,
  depth: number,
  format: number,
  xoffset: number,
  width: number,
  height: number,
  bitmapPad: number,
  bytesPerLine: number,
  bitsPerPixel?: number,
];

/** The fields of Xlib's structure. */
export interface Shape extends Required<Visual> {
  format: number;
  xoffset: number;
  width: number;
  height: number;
  bitmapPad: number;
  bytesPerLine: number;
  bitsPerPixel: number;
}

export function shapeOf(
  ...[visual, depth, format, xoffset, width, height, bitmapPad, requestedBytes, requestedBits = 0]: XImageArguments
): Shape {
  if (!visual) throw new IllegalArgumentException('An XImage needs a visual', null, 0);
  const {
    redMask,
    greenMask,
    blueMask,
    byteOrder = Order.LSB_FIRST,
    bitmapBitOrder = Order.LSB_FIRST,
    bitmapUnit = 32,
  } = visual;
  checkOneOf('format', format, Object.values<number>(Format));
  checkInteger('depth', depth, 1, format === Format.XY_BITMAP ? 1 : 32);
  checkInteger('xoffset', xoffset, 0);
  checkInteger('width', width, 1);
  checkInteger('height', height, 1);
  checkOneOf('bitmapPad', bitmapPad, [8, 16, 32]);
  checkOneOf('bitmapUnit', bitmapUnit, [8, 16, 32]);
  checkOneOf('bitsPerPixel', requestedBits, [0, 1, 4, 8, 16, 24, 32]);
  checkOneOf('byteOrder', byteOrder, [0, 1]);
  checkOneOf('bitmapBitOrder', bitmapBitOrder, [0, 1]);

  const packed = format === Format.Z_PIXMAP;
  const bitsPerPixel = requestedBits || (packed ? ([1, 8, 16].find((bits) => bits >= depth) ?? 32) : 1);
  const leastBytes = alignUp(packed ? width * bitsPerPixel : width + xoffset, bitmapPad) / 8;
  if (requestedBytes !== 0) checkInteger('bytesPerLine', requestedBytes, leastBytes);
  const display = { redMask, greenMask, blueMask, byteOrder, bitmapBitOrder, bitmapUnit };
  return {
    ...display,
    depth,
    format,
    xoffset,
    width,
    height,
    bitmapPad,
    bitsPerPixel,
    bytesPerLine: requestedBytes || leastBytes,
  };
}

function planeCount({ format, depth }: Shape): number {
  return format === Format.XY_PIXMAP ? depth : 1;
}

export function byteLengthOf(shape: Shape): number {
  return planeCount(shape) * shape.height * shape.bytesPerLine;
}

/** Whether a plane has one bit a pixel. Only then do `xoffset`, the unit and the bit order count. */
export function isBitwise({ format, bitsPerPixel }: Shape): boolean {
  return format !== Format.Z_PIXMAP || bitsPerPixel === 1;
}

export function rasterOf(shape: Shape, data: Uint8Array): Raster {
  const { height, bytesPerLine, bitsPerPixel, byteOrder, bitmapBitOrder, bitmapUnit } = shape;
  const planes = planeCount(shape);
  const bigEndian = byteOrder === Order.MSB_FIRST;
  const reversedUnit = byteOrder === bitmapBitOrder ? 1 : bitmapUnit / 8;
  return {
    packing: isBitwise(shape)
      ? { bitsPerPixel: 1, msbFirst: bitmapBitOrder === Order.MSB_FIRST, bigEndian, reversedUnit }
      : { bitsPerPixel, msbFirst: bigEndian, bigEndian },
    planes,
    row(y, plane) {
      const start = ((planes - 1 - plane) * height + y) * bytesPerLine; // The most significant plane lies first.
      return data.subarray(start, start + bytesPerLine);
    },
  };
}
