import { apngEncoder } from './apng.js';
import type { Encoder } from './encoder.js';
import { gifEncoder } from './gif.js';
import { jpegEncoder } from './jpeg.js';
import { pngEncoder } from './png.js';
import { webpEncoder } from './webp.js';
import { avifEncoder, tiffEncoder } from './whole-file.js';

export const ENCODERS: readonly Encoder[] = [
  jpegEncoder,
  pngEncoder,
  apngEncoder,
  webpEncoder,
  gifEncoder,
  avifEncoder,
  tiffEncoder,
];

const BY_NAME = new Map<string, Encoder>([
  ...ENCODERS.map((encoder) => [encoder.name, encoder] as const),
  ['jpg', jpegEncoder],
  ['tif', tiffEncoder],
]);

/** Every way to name a format. */
export const FORMAT_NAMES = [...BY_NAME.keys()];

export function encoderNamed(name: string | undefined): Encoder | undefined {
  return name === undefined ? undefined : BY_NAME.get(name);
}

export function encoderForPath(path: string): Encoder | undefined {
  return ENCODERS.find(({ extensions }) => extensions.some((extension) => path.toLowerCase().endsWith(extension)));
}
