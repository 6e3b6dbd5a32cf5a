import type { Size } from '../../src/pixels/geometry.js';
import { areaOf } from '../../src/pixels/geometry.js';
import type { DirectPixels, Pixels } from '../../src/pixels/pixels.js';
import { directPixels, paintInto, slicePixels, toRgba, toRgba16 } from '../../src/pixels/pixels.js';

/** The same rows in bands of RGBA that have `rows` rows each, but for the last. The bands are the caller's own. */
export async function* evenBands(
  size: Size,
  rows: number,
  parts: AsyncIterable<Pixels>,
  depth: 'bytes' | 'as they come',
): AsyncGenerator<DirectPixels> {
  let band: DirectPixels | undefined;
  let deep: boolean | undefined;
  for await (const part of parts) {
    deep ??= depth !== 'bytes' && part.encoding === 'rgba16';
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
