import { defineType, extendType, type Type, type XInterface } from '../../connection/interface.js';

/** The order of a pixel's bytes. */
export const Endianness = Object.freeze({ LITTLE: 0, BIG: 1 });

/** How colours outside a gamut are brought into it. */
export const RenderingIntent = Object.freeze({
  PERCEPTUAL: 0,
  SATURATION: 1,
  RELATIVE_COLORIMETRIC: 2,
  ABSOLUTE_COLORIMETRIC: 3,
});

/** The family of a colour space. */
export const ColorSpaceType = Object.freeze({
  DEVICE_COLOR: 0,
  GREY: 1,
  RGB: 2,
  CMYK: 3,
  CMYKOG: 4,
  CIEXYZ: 5,
  CIELAB: 6,
  SRGB: 7,
  HSV: 8,
  HSL: 9,
  YCBCR: 10,
  INDEXED: 11,
});

/** The meaning of one component of a colour. */
export const ColorComponentTag = Object.freeze({
  DEVICE: 0,
  RGB_RED: 1,
  RGB_GREEN: 2,
  RGB_BLUE: 3,
  CMYK_CYAN: 4,
  CMYK_MAGENTA: 5,
  CMYK_YELLOW: 6,
  CMYK_BLACK: 7,
  CMYKOG_ORANGE: 8,
  CMYKOG_GREEN: 9,
  SPOT: 10,
  INDEX: 11,
  ALPHA: 12,
  GREY: 13,
  PREMULTIPLIED_ALPHA: 14,
  CIEXYZ_X: 15,
  CIEXYZ_Y: 16,
  CIEXYZ_Z: 17,
  CIELAB_L: 18,
  CIELAB_A: 19,
  CIELAB_B: 20,
  HSV_H: 21,
  HSV_S: 22,
  HSV_V: 23,
  HSL_H: 24,
  HSL_S: 25,
  HSL_L: 26,
  YCBCR_Y: 27,
  YCBCR_CB: 28,
  YCBCR_CR: 29,
});

/** A colour with channels from 0 to 1. */
export interface RGBColor {
  red: number;
  green: number;
  blue: number;
}

/** A colour whose alpha is 1 when it is opaque. The `PARGB` methods take and give it premultiplied. */
export interface ARGBColor extends RGBColor {
  alpha: number;
}

/**
 * Converts many colours at once. A colour is one number for each component, from 0 to 1, or the index itself.
 * Missing alpha is 1, and alpha that cannot be stored is dropped.
 */
export interface XColorSpace extends XInterface {
  /** A `ColorSpaceType`. */
  getType(): number;
  /** A `RenderingIntent`. */
  getRenderingIntent(): number;
  /** A `ColorComponentTag` for each component. */
  getComponentTags(): Uint8Array;
  getProperties(): { name: string; value: unknown }[];
  convertColorSpace(color: readonly number[], target: XColorSpace): number[];
  convertToRGB(color: readonly number[]): RGBColor[];
  convertToARGB(color: readonly number[]): ARGBColor[];
  convertToPARGB(color: readonly number[]): ARGBColor[];
  convertFromRGB(colors: readonly RGBColor[]): number[];
  convertFromARGB(colors: readonly ARGBColor[]): number[];
  convertFromPARGB(colors: readonly ARGBColor[]): number[];
}

/** The `Type` of the interface of the same name. */
export const XColorSpace: Type<XColorSpace> = defineType('XColorSpace', [
  'getType',
  'getComponentTags',
  'convertToARGB',
  'convertFromARGB',
]);

/** A colour space of stored pixels. The first component has a pixel's lowest bits, and each pixel takes whole bytes. */
export interface XIntegerBitmapColorSpace extends XColorSpace {
  getBitsPerPixel(): number;
  /** An `Endianness`. */
  getEndianness(): number;
  getComponentBitCounts(): number[];
  convertFromIntegerColorSpace(color: Uint8Array, target: XColorSpace): number[];
  convertToIntegerColorSpace(color: Uint8Array, target: XIntegerBitmapColorSpace): Uint8Array;
  convertIntegerToRGB(color: Uint8Array): RGBColor[];
  convertIntegerToARGB(color: Uint8Array): ARGBColor[];
  convertIntegerToPARGB(color: Uint8Array): ARGBColor[];
  convertIntegerFromRGB(colors: readonly RGBColor[]): Uint8Array;
  convertIntegerFromARGB(colors: readonly ARGBColor[]): Uint8Array;
  convertIntegerFromPARGB(colors: readonly ARGBColor[]): Uint8Array;
}

/** The `Type` of the interface of the same name. */
export const XIntegerBitmapColorSpace: Type<XIntegerBitmapColorSpace> = extendType(
  'XIntegerBitmapColorSpace',
  XColorSpace,
  ['getBitsPerPixel', 'getEndianness', 'getComponentBitCounts', 'convertIntegerToARGB', 'convertIntegerFromARGB'],
);
