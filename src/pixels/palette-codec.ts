import { ColorModel } from './color-model.js';
import type { Rect } from './geometry.js';
import type { PixelCodec } from './pixel-codec.js';
import { lookUp, type Pixels, paletteAsPixels, swapBytes, toWords } from './pixels.js';

const CACHE_BITS = 15;
/** More than any distance in colour, so that opacity decides first. */
const OPACITY_DISTANCE = 1 << 18;

/** Pixel values that index a palette of `0xRRGGBBAA`. A colour takes the nearest entry. */
export class PaletteCodec implements PixelCodec {
  readonly #model: ColorModel;
  readonly #entries: Uint32Array;
  /** Pairs of a colour and its index + 1, by a hash of the colour. */
  #cache: Int32Array | undefined;

  constructor(palette: Uint32Array) {
    this.#model = new ColorModel(palette, [0, 0, 0, 0]);
    this.#entries = palette.map(swapBytes);
  }

  encode(pixels: Pixels): Uint32Array {
    if (pixels.encoding === 'indexed') {
      return lookUp(
        pixels.data,
        toWords(paletteAsPixels(pixels.palette)).map((word) => this.nearest(word)),
      );
    }
    this.#cache ??= new Int32Array(2 << CACHE_BITS);
    const cache = this.#cache;
    return toWords(pixels).map((word) => {
      const slot = 2 * (Math.imul(word, 0x9e3779b1) >>> (32 - CACHE_BITS));
      if (cache[slot] !== (word | 0) || cache[slot + 1] === 0) {
        cache[slot] = word;
        cache[slot + 1] = this.nearest(word) + 1;
      }
      return cache[slot + 1] - 1;
    });
  }

  decode(rect: Rect, values: Uint32Array): Pixels {
    return this.#model.interpret(rect, values);
  }

  /** The index for an RGBA word. */
  nearest(word: number): number {
    const entries = this.#entries;
    let best = 0;
    let least = Number.POSITIVE_INFINITY;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      const red = (entry & 0xff) - (word & 0xff);
      const green = ((entry >>> 8) & 0xff) - ((word >>> 8) & 0xff);
      const blue = ((entry >>> 16) & 0xff) - ((word >>> 16) & 0xff);
      const distance = red * red + green * green + blue * blue + ((entry ^ word) >>> 31) * OPACITY_DISTANCE;
      if (distance >= least) continue;
      best = index;
      least = distance;
    }
    return best;
  }
}
