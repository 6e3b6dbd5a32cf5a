import { defineType, extendType, type Type, type XInterface } from '../../connection/interface.js';
import type { Size } from '../../pixels/geometry.js';
import type { XColorSpace, XIntegerBitmapColorSpace } from './color-contracts.js';

/** A pixel's position. */
export interface IntegerPoint2D {
  x: number;
  y: number;
}

/** An area whose `x2` and `y2` are exclusive. It is empty when `x1 === x2` or `y1 === y2`. */
export interface IntegerRectangle2D {
  x1: number;
  y1: number;
  x2: number;
  y2: number;
}

/** How pixels lie in memory. */
export interface IntegerBitmapLayout {
  scanLines: number;
  /** Bytes of data in a row, without padding. With planes, in a row of one plane. */
  scanLineBytes: number;
  /** Bytes from one row's start to the next. If it is negative, row 0 lies last. */
  scanLineStride: number;
  /** Bytes from one component's plane to the next, or 0 when they are interleaved. If negative, the first lies last. */
  planeStride: number;
  colorSpace: XIntegerBitmapColorSpace;
  /** What the `INDEX` component selects from, and `null` for direct colour. */
  palette: XBitmapPalette | null;
  /** Below 8 bits a pixel: the leftmost is in the high bits of its byte. */
  isMsbFirst: boolean;
}

/** A copy of some pixels, with the layout that describes it. */
export interface BitmapData {
  data: Uint8Array;
  layout: IntegerBitmapLayout;
}

/** A picture of a fixed size. */
export interface XBitmap extends XInterface {
  getSize(): Size;
  hasAlpha(): boolean;
  /** A scaled copy. Sides round to nearest, at least 1. `beFast` takes the nearest pixel in place of a filter. */
  getScaledBitmap(newSize: Size, beFast: boolean): XBitmap;
}

/** The `Type` of the interface of the same name. */
export const XBitmap: Type<XBitmap> = defineType('XBitmap', ['getSize', 'hasAlpha', 'getScaledBitmap']);

/** A bitmap that can lose its pixels. Reading it then throws `VolatileContentDestroyedException`. */
export interface XVolatileBitmap extends XBitmap {
  isValid(): boolean;
}

/** The `Type` of the interface of the same name. */
export const XVolatileBitmap: Type<XVolatileBitmap> = extendType('XVolatileBitmap', XBitmap, ['isValid']);

/** A bitmap whose bytes can be read. A position outside it throws `IndexOutOfBoundsException`. */
export interface XIntegerReadOnlyBitmap extends XBitmap {
  getMemoryLayout(): IntegerBitmapLayout;
  /** Each row starts with the pixel at `x1`, and is padded to the bitmap's alignment with zeros. */
  getData(rect: IntegerRectangle2D): BitmapData;
  /** A pixel in whole bytes. One of under 8 bits is in the low bits. */
  getPixel(position: IntegerPoint2D): BitmapData;
}

/** The `Type` of the interface of the same name. */
export const XIntegerReadOnlyBitmap: Type<XIntegerReadOnlyBitmap> = extendType('XIntegerReadOnlyBitmap', XBitmap, [
  'getMemoryLayout',
  'getData',
  'getPixel',
]);

/** A bitmap whose bytes can be written. Another layout, or data of another length, throws `IllegalArgumentException`. */
export interface XIntegerBitmap extends XIntegerReadOnlyBitmap {
  /** `data` is packed as `getData` gives it. `layout` is the one that `getData` gives, or the bitmap's own. */
  setData(data: Uint8Array, layout: IntegerBitmapLayout, rect: IntegerRectangle2D): void;
  /** `color` is packed as `getPixel` gives it. `layout` is the one that `getPixel` gives, or the bitmap's own. */
  setPixel(color: Uint8Array, layout: IntegerBitmapLayout, position: IntegerPoint2D): void;
  getPalette(): XBitmapPalette | null;
}

/** The `Type` of the interface of the same name. */
export const XIntegerBitmap: Type<XIntegerBitmap> = extendType('XIntegerBitmap', XIntegerReadOnlyBitmap, [
  'setData',
  'setPixel',
  'getPalette',
]);

/** The colours of an indexed bitmap. An index without an entry throws `IndexOutOfBoundsException`. */
export interface XBitmapPalette extends XInterface {
  getNumberOfEntries(): number;
  /** The colour space of the entries. */
  getColorSpace(): XColorSpace;
  getIndex(index: number): { entry: number[]; opaque: boolean };
  /** Returns false if the palette is read-only. The original contract calls the second argument `transparency`. */
  setIndex(color: readonly number[], opaque: boolean, index: number): boolean;
}

/** The `Type` of the interface of the same name. */
export const XBitmapPalette: Type<XBitmapPalette> = defineType('XBitmapPalette', [
  'getNumberOfEntries',
  'getColorSpace',
  'getIndex',
  'setIndex',
]);
