import type { Rect } from './geometry.js';
import type { Pixels } from './pixels.js';

/** What the pixel values of a memory layout mean. `packing.ts` says where they lie. */
export interface PixelCodec {
  /** One value for each pixel. The array is good until the next call. */
  encode(pixels: Pixels): Uint32Array;
  /** The pixels may share the memory of `values`. */
  decode(rect: Rect, values: Uint32Array): Pixels;
}
