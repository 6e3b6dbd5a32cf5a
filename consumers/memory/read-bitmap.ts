import type { XIntegerBitmap } from '../../src/images/bitmap/contracts.js';
import { IntegerBitmap } from '../../src/images/bitmap/integer-bitmap.js';
import type { BitmapOptions } from '../../src/images/bitmap/layout.js';
import { bitmapPainter } from '../../src/images/bitmap/surface.js';
import type { Size } from '../../src/pixels/geometry.js';
import type { XImageProducer } from '../../src/protocol/contracts.js';
import { fillTarget } from './fill-target.js';

/** The image, or the first frame, in a new bitmap. Into an indexed or one-bit layout, a colour takes the nearest entry. */
export function readBitmap(producer: XImageProducer, options?: BitmapOptions): Promise<IntegerBitmap>;
/** Into the bitmap that `create` returns, from its top left corner. The caller can read it while it fills. */
export function readBitmap<T extends XIntegerBitmap>(producer: XImageProducer, create: (size: Size) => T): Promise<T>;
export function readBitmap(
  producer: XImageProducer,
  target: BitmapOptions | ((size: Size) => XIntegerBitmap) = {},
): Promise<XIntegerBitmap> {
  return fillTarget(producer, (size) => {
    const bitmap = typeof target === 'function' ? target(size) : new IntegerBitmap(size, target);
    return { ...bitmap.getSize(), image: bitmap, paint: bitmapPainter(bitmap) };
  });
}
