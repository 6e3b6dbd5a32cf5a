import type { Masks } from '../../pixels/color-model.js';
import { MaskCodec } from '../../pixels/mask-codec.js';
import type { XImage } from './ximage.js';

/** Without masks the values are grey. At depth 32 the bits that the masks leave are alpha, as in the Render extension. */
export function masksOf(image: XImage): Masks {
  const [red, green, blue] = [image.getRedMask(), image.getGreenMask(), image.getBlueMask()];
  const gray = 2 ** image.getDepth() - 1;
  if ((red | green | blue) === 0) return [gray, gray, gray, 0];
  return [red, green, blue, image.getDepth() === 32 ? ~(red | green | blue) >>> 0 : 0];
}

/** X11's alpha is premultiplied. */
export function xImageCodec(image: XImage): MaskCodec {
  const masks = masksOf(image);
  return new MaskCodec(masks, masks[3] !== 0);
}
