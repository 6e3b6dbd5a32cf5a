import type { ImageFormat } from '../format.js';
import { avifFormat } from './avif.js';
import { bmpFormat } from './bmp/bmp.js';
import { gifFormat } from './gif/gif.js';
import { jpegFormat } from './jpeg/jpeg.js';
import { pngFormat } from './png/png.js';
import { svgFormat } from './svg.js';
import { tiffFormat } from './tiff/tiff.js';
import { webpFormat } from './webp/webp.js';

/** The built-in formats. Filter the list by `name` to allow fewer, or spread it to add a plug-in. */
export const defaultFormats: readonly ImageFormat[] = Object.freeze([
  jpegFormat,
  pngFormat,
  gifFormat,
  webpFormat,
  bmpFormat,
  tiffFormat,
  avifFormat,
  svgFormat,
]);
