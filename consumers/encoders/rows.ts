import { paintAll } from '../../src/pixels/canvas.js';
import type { Size } from '../../src/pixels/geometry.js';
import { areaOf } from '../../src/pixels/geometry.js';
import type { DirectPixels, Pixels } from '../../src/pixels/pixels.js';
import { directPixels, paintInto, slicePixels, toRgba } from '../../src/pixels/pixels.js';
import type { InitEvent } from '../../src/protocol/events.js';

/** The finished rows of a still from the top: as they come if it is `topDown`, and else from a canvas at its end. */
export async function* finalRows(init: InitEvent, rectangles: AsyncIterable<Pixels>): AsyncGenerator<Pixels> {
  if (init.info.topDown) yield* rectangles;
  else yield await paintAll(init, rectangles);
}

/** The same rows in bands of 8-bit RGBA that have `rows` rows each, but for the last. The bands are the caller's own. */
export async function* evenBands(size: Size, rows: number, parts: AsyncIterable<Pixels>): AsyncGenerator<DirectPixels> {
  let band: DirectPixels | undefined;
  for await (const part of parts) {
    for (let y = part.y; y < part.y + part.height; ) {
      const rect = band ?? { x: 0, y, width: size.width, height: Math.min(rows, size.height - y) };
      band ??= directPixels(rect, new Uint8Array(4 * areaOf(rect)));
      const slice = slicePixels(part, { ...rect, y, height: Math.min(rect.y + rect.height, part.y + part.height) - y });
      paintInto(band, directPixels(slice, toRgba(slice)));
      y += slice.height;
      if (y < rect.y + rect.height) continue;
      yield band;
      band = undefined;
    }
  }
}
