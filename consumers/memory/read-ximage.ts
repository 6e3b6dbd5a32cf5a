import { xImageCodec } from '../../src/images/ximage/codec.js';
import type { Visual } from '../../src/images/ximage/shape.js';
import { XImage } from '../../src/images/ximage/ximage.js';
import type { Size } from '../../src/pixels/geometry.js';
import type { XImageProducer } from '../../src/protocol/contracts.js';
import { fillTarget } from './fill-target.js';

/**
 * The image, or the first frame, in a new ZPixmap for a visual, or in the `XImage` that a function returns.
 * Without masks the pixels are grey. At depth 32 the bits that the masks leave take premultiplied alpha.
 */
export function readXImage(producer: XImageProducer, target: Visual | ((size: Size) => XImage)): Promise<XImage> {
  return fillTarget(producer, (size) => {
    const image = typeof target === 'function' ? target(size) : new XImage(target, size.width, size.height);
    const codec = xImageCodec(image);
    return {
      width: image.getWidth(),
      height: image.getHeight(),
      image,
      paint: (pixels) => image.setPixels(pixels, codec.encode(pixels)),
    };
  });
}
