import { flattened } from '../../src/pixels/color.js';
import type { Size } from '../../src/pixels/geometry.js';
import { areaOf } from '../../src/pixels/geometry.js';
import type { DirectPixels, Pixels } from '../../src/pixels/pixels.js';
import { directPixels, paintInto, slicePixels, toRgba, toRgba16 } from '../../src/pixels/pixels.js';
import { packRgb } from '../../src/pixels/rgb.js';
import type { Subject } from './encoder.js';

/** The same rows in bands of RGBA that have `rows` rows each, but for the last. The bands are the caller's own. */
export async function* evenBands(size: Size, rows: number, parts: AsyncIterable<Pixels>): AsyncGenerator<DirectPixels> {
  let band: DirectPixels | undefined;
  let deep: boolean | undefined;
  for await (const part of parts) {
    deep ??= part.encoding === 'rgba16';
    for (let y = part.y; y < part.y + part.height; ) {
      const rect = band ?? { x: 0, y, width: size.width, height: Math.min(rows, size.height - y) };
      band ??= directPixels(rect, new (deep ? Uint16Array : Uint8Array)(4 * areaOf(rect)));
      const height = Math.min(rect.y + rect.height, part.y + part.height) - y;
      const slice = slicePixels(part, { x: 0, y, width: size.width, height });
      paintInto(band, directPixels(slice, deep ? toRgba16(slice) : toRgba(slice)));
      y += height;
      if (y < rect.y + rect.height) continue;
      yield band;
      band = undefined;
    }
  }
}

export interface RgbBand extends Size {
  data: Uint8Array;
}

/** `evenBands` for a format without alpha: three bytes a pixel, over the background. */
export async function* rgbBands(
  { init, background }: Subject,
  rows: number,
  parts: AsyncIterable<Pixels>,
): AsyncGenerator<RgbBand> {
  const { width } = init;
  let band: RgbBand | undefined;
  for await (const part of parts) {
    const inBytes = directPixels(part, toRgba(part));
    const rgba = toRgba(init.info.hasAlpha ? flattened(inBytes, background) : inBytes);
    for (let y = part.y; y < part.y + part.height; ) {
      const top = y - (y % rows);
      const height = Math.min(rows, init.height - top);
      band ??= { width, height, data: new Uint8Array(3 * width * height) };
      const end = Math.min(top + height, part.y + part.height);
      packRgb(
        rgba.subarray(4 * width * (y - part.y), 4 * width * (end - part.y)),
        band.data.subarray(3 * width * (y - top)),
      );
      y = end;
      if (y < top + height) continue;
      yield band;
      band = undefined;
    }
  }
}
