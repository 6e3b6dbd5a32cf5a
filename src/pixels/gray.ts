import { rectOf } from './geometry.js';
import {
  copyOf,
  type DirectPixels,
  directPixels,
  grayRamp,
  type IndexedPixels,
  type Pixels,
  toRgba,
} from './pixels.js';

export const GRAY_8 = grayRamp(8);

/** Steps of linear light. Fewer would not tell the darkest 8-bit levels apart. */
const LIGHT_STEPS = 1 << 14;

// IEC 61966-2-1.
export const toLight = (value: number): number => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
export const fromLight = (light: number): number =>
  light <= 0.0031308 ? light * 12.92 : 1.055 * light ** (1 / 2.4) - 0.055;
const luminance = (red: number, green: number, blue: number): number => 0.2126 * red + 0.7152 * green + 0.0722 * blue;

const LIGHT = Float32Array.from({ length: 256 }, (_, level) => toLight(level / 255) * LIGHT_STEPS);
let levels: Uint8Array | undefined;

/** The grey that is as bright as a colour, as sharp computes it. All four are from 0 to 1. */
export function grayOf(red: number, green: number, blue: number): number {
  return red === green && red === blue ? red : fromLight(luminance(toLight(red), toLight(green), toLight(blue)));
}

/** `grayOf` for bytes, by table. */
function grayOfBytes(red: number, green: number, blue: number): number {
  levels ??= Uint8Array.from({ length: LIGHT_STEPS + 1 }, (_, step) => 255 * fromLight(step / LIGHT_STEPS) + 0.5);
  return levels[(luminance(LIGHT[red], LIGHT[green], LIGHT[blue]) + 0.5) | 0];
}

/** The same pixels in grey. */
export function toGray(pixels: DirectPixels): DirectPixels {
  const from = pixels.data;
  const data = copyOf(from);
  const deep = pixels.encoding === 'rgba16';
  for (let i = 0; i < data.length; i += 4) {
    const level = deep
      ? 0xffff * grayOf(from[i] / 0xffff, from[i + 1] / 0xffff, from[i + 2] / 0xffff) + 0.5
      : grayOfBytes(from[i], from[i + 1], from[i + 2]);
    data[i] = data[i + 1] = data[i + 2] = level;
  }
  return directPixels(pixels, data);
}

/** Opaque grey pixels at one byte each. */
export function indexGrays(pixels: Pixels): IndexedPixels {
  const rgba = toRgba(pixels);
  const data = new Uint8Array(pixels.width * pixels.height);
  for (let i = 0; i < data.length; i++) data[i] = rgba[i * 4];
  return { ...rectOf(pixels), encoding: 'indexed', data, palette: GRAY_8 };
}
