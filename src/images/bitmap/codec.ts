import { MaskCodec } from '../../pixels/mask-codec.js';
import { PaletteCodec } from '../../pixels/palette-codec.js';
import type { PixelCodec } from '../../pixels/pixel-codec.js';
import { bytesOf, directPixels, swapBytes, toWords } from '../../pixels/pixels.js';
import { ColorComponentTag as Tag, type XIntegerBitmapColorSpace } from './color-contracts.js';
import { isConvertible } from './color-space.js';
import { packColor, packPalette, unpackColor } from './colors.js';
import type { IntegerBitmapLayout } from './contracts.js';
import { bytesToValues, componentMasks, valuesToBytes } from './pixel-values.js';

/** For the palette as it is now. */
export function codecOf({ colorSpace, palette }: IntegerBitmapLayout): PixelCodec {
  const tags = [...colorSpace.getComponentTags()];
  const bitCounts = colorSpace.getComponentBitCounts();
  if (palette && String(bitCounts) === String(colorSpace.getBitsPerPixel())) {
    return new PaletteCodec(packPalette(palette));
  }
  if (palette || !isConvertible(tags)) return codecByConversion(colorSpace);
  const masks = componentMasks(bitCounts);
  const maskOf = (...wanted: number[]): number => masks[tags.findIndex((tag) => wanted.includes(tag))] ?? 0;
  return new MaskCodec(
    [
      maskOf(Tag.RGB_RED, Tag.GREY),
      maskOf(Tag.RGB_GREEN, Tag.GREY),
      maskOf(Tag.RGB_BLUE, Tag.GREY),
      maskOf(Tag.ALPHA, Tag.PREMULTIPLIED_ALPHA),
    ],
    tags.includes(Tag.PREMULTIPLIED_ALPHA),
  );
}

/** The slow way, for a colour space that only its own methods understand, such as a user's CMYK. */
function codecByConversion(space: XIntegerBitmapColorSpace): PixelCodec {
  return {
    encode(pixels) {
      const colors = Array.from(toWords(pixels), (word) => unpackColor(swapBytes(word)));
      return bytesToValues(space.convertIntegerFromARGB(colors), space);
    },
    decode(rect, values) {
      const colors = space.convertIntegerToARGB(valuesToBytes(values, space));
      return directPixels(rect, bytesOf(Uint32Array.from(colors, (color) => swapBytes(packColor(color)))));
    },
  };
}
