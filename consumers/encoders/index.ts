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

export function encoderNamed(name: string): Encoder | undefined {
  return ENCODERS.find((encoder) => encoder.name === name);
}

export function encoderForPath(path: string): Encoder | undefined {
  return ENCODERS.find(({ extensions }) => extensions.some((extension) => path.toLowerCase().endsWith(extension)));
}
