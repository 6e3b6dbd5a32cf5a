import { ColorComponentTag } from './color-contracts.js';
import { IntegerColorSpace } from './color-space.js';
import type { XBitmapPalette } from './contracts.js';

const { RGB_RED: R, RGB_GREEN: G, RGB_BLUE: B, ALPHA, PREMULTIPLIED_ALPHA, GREY, INDEX } = ColorComponentTag;

function ofBytes(...tags: number[]): IntegerColorSpace {
  return new IntegerColorSpace({ components: tags.map((tag) => [tag, 8]) });
}

/** The common colour spaces. A name gives the order of the bytes in memory. */
export const ColorSpaces = Object.freeze({
  rgba: ofBytes(R, G, B, ALPHA),
  bgra: ofBytes(B, G, R, ALPHA),
  rgbaPremultiplied: ofBytes(R, G, B, PREMULTIPLIED_ALPHA),
  bgraPremultiplied: ofBytes(B, G, R, PREMULTIPLIED_ALPHA),
  rgb: ofBytes(R, G, B),
  bgr: ofBytes(B, G, R),
  /** Little-endian words with red in the high bits. */
  rgb565: new IntegerColorSpace({
    components: [
      [B, 5],
      [G, 6],
      [R, 5],
    ],
  }),
  /** 0 is black. */
  gray: (bits = 8): IntegerColorSpace => new IntegerColorSpace({ components: [[GREY, bits]] }),
  indexed: (palette: XBitmapPalette, bits = 8): IntegerColorSpace =>
    new IntegerColorSpace({ components: [[INDEX, bits]], palette }),
});
