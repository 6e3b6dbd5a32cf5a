import type { Rect } from './geometry.js';
import { bytesOf, coveringPalette, directPixels, lookUp, type Pixels, swapBytes } from './pixels.js';

export type Masks = readonly [red: number, green: number, blue: number, alpha: number];

/** Where the channels lie when RGBA bytes are viewed as longs. */
export const RGBA_MASKS: Masks = [0x000000ff, 0x0000ff00, 0x00ff0000, 0xff000000];

/** The bits of a pixel value that a mask selects. */
export interface BitField {
  shift: number;
  /** The largest value, and 0 for an empty mask. */
  max: number;
}

export function bitFieldOf(mask: number): BitField {
  const shift = mask === 0 ? 0 : 31 - Math.clz32(mask & -mask);
  return { shift, max: mask >>> shift };
}

/** The meaning of pixel values, as `setColorModel` gives it: a palette or, if that is empty, masks. */
export class ColorModel {
  readonly #palette: Uint32Array;
  readonly #masks: Masks;

  constructor(palette: ArrayLike<number> | null, masks: Masks) {
    this.#palette = Uint32Array.from(palette ?? []);
    this.#masks = masks;
  }

  /** The pixels that `values` stand for. They share its memory where they can. */
  interpret(rect: Rect, values: Uint8Array | Uint32Array): Pixels {
    if (this.#palette.length === 0) return directPixels(rect, bytesOf(this.#unmask(values)));
    if (values.BYTES_PER_ELEMENT > 1 && exceedsByte(values)) {
      return directPixels(rect, bytesOf(lookUp(values, this.#palette.map(swapBytes))));
    }
    const data = values instanceof Uint8Array ? values : new Uint8Array(values);
    return { ...rect, encoding: 'indexed', data, palette: coveringPalette(this.#palette, data) };
  }

  #unmask(values: Uint8Array | Uint32Array): Uint32Array {
    if (values instanceof Uint32Array && this.#masks.every((mask, i) => mask >>> 0 === RGBA_MASKS[i])) return values;
    const words = new Uint32Array(values.length);
    if (this.#masks[3] === 0) words.fill(RGBA_MASKS[3]);
    this.#masks.forEach((mask, channel) => {
      if (mask !== 0) addChannel(words, values, bitFieldOf(mask), channel * 8);
    });
    return words;
  }
}

function exceedsByte(values: Uint8Array | Uint32Array): boolean {
  let bits = 0;
  for (let i = 0; i < values.length; i++) bits |= values[i];
  return bits >>> 8 !== 0;
}

function addChannel(words: Uint32Array, values: Uint8Array | Uint32Array, { shift, max }: BitField, to: number): void {
  if (max === 0xff) {
    for (let i = 0; i < words.length; i++) words[i] |= ((values[i] >>> shift) & 0xff) << to;
    return;
  }
  const scale = 255 / max;
  for (let i = 0; i < words.length; i++) words[i] |= ((((values[i] >>> shift) & max) >>> 0) * scale + 0.5) << to;
}
