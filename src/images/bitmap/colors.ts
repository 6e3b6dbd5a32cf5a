import { IllegalArgumentException } from '../../connection/exceptions.js';
import type { ARGBColor, RGBColor } from './color-contracts.js';
import type { XBitmapPalette } from './contracts.js';

export function clip(level: number): number {
  if (typeof level !== 'number' || Number.isNaN(level)) {
    throw new IllegalArgumentException(`A colour's component must be a number, not ${level}`);
  }
  return Math.max(0, Math.min(1, level));
}

export function opaque({ red, green, blue }: RGBColor): ARGBColor {
  return { alpha: 1, red, green, blue };
}

export function withoutAlpha({ red, green, blue }: ARGBColor): RGBColor {
  return { red, green, blue };
}

export function premultiplied({ alpha, red, green, blue }: ARGBColor): ARGBColor {
  return { alpha, red: red * alpha, green: green * alpha, blue: blue * alpha };
}

export function straight({ alpha, red, green, blue }: ARGBColor): ARGBColor {
  const level = (value: number): number => (alpha > 0 ? clip(value / alpha) : 0);
  return { alpha, red: level(red), green: level(green), blue: level(blue) };
}

/** As `0xRRGGBBAA`. */
export function packColor({ alpha, red, green, blue }: ARGBColor): number {
  return [red, green, blue, alpha].reduce((entry, level) => entry * 256 + Math.round(255 * clip(level)), 0);
}

export function unpackColor(entry: number): ARGBColor {
  const level = (shift: number): number => ((entry >>> shift) & 0xff) / 255;
  return { alpha: level(0), red: level(24), green: level(16), blue: level(8) };
}

/** The entries of any palette as they are now, as `0xRRGGBBAA`. */
export function packPalette(palette: XBitmapPalette): Uint32Array {
  const space = palette.getColorSpace();
  return Uint32Array.from({ length: palette.getNumberOfEntries() }, (_, index) => {
    const { entry, opaque } = palette.getIndex(index);
    return packColor({ ...space.convertToRGB(entry)[0], alpha: opaque ? 1 : 0 });
  });
}
