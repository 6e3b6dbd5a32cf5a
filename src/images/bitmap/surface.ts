import { type Rect, wholeOf } from '../../pixels/geometry.js';
import type { Pixels } from '../../pixels/pixels.js';
import { readValues, writeValues } from '../../pixels/raster.js';
import { codecOf } from './codec.js';
import type { IntegerRectangle2D, XIntegerBitmap, XIntegerReadOnlyBitmap } from './contracts.js';
import { IntegerBitmap } from './integer-bitmap.js';
import { rasterOf } from './raster.js';

function cornersOf({ x, y, width, height }: Rect): IntegerRectangle2D {
  return { x1: x, y1: y, x2: x + width, y2: y + height };
}

export function readBitmapPixels(bitmap: XIntegerReadOnlyBitmap, rect: Rect): Pixels {
  const copy = bitmap.getData(cornersOf(rect));
  return codecOf(copy.layout).decode(rect, readValues(rasterOf(copy), wholeOf(rect)));
}

/** The way to paint rectangles that lie inside `bitmap`. */
export function bitmapPainter(bitmap: XIntegerBitmap): (pixels: Pixels) => void {
  if (bitmap instanceof IntegerBitmap) {
    const layout = bitmap.getMemoryLayout();
    const [raster, codec] = [rasterOf({ data: bitmap.data, layout }), codecOf(layout)];
    return (pixels) => writeValues(raster, pixels, codec.encode(pixels));
  }
  // Only another implementation itself knows how it pads an area, and its layout may change between calls.
  return (pixels) => {
    const copy = bitmap.getData(cornersOf(pixels));
    writeValues(rasterOf(copy), wholeOf(pixels), codecOf(copy.layout).encode(pixels));
    bitmap.setData(copy.data, copy.layout, cornersOf(pixels));
  };
}
