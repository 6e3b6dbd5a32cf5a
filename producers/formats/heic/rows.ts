import { areaOf, intersection, type Rect } from '../../../src/pixels/geometry.js';
import { allocateLike, directPixels, type Pixels, paintInto, toSamples } from '../../../src/pixels/pixels.js';
import { recycle } from '../../../src/pixels/recycle.js';
import { type ImageEvent, pixelsEvent } from '../../../src/protocol/events.js';

/** Joins tiles that come row by row into whole rows of `crop`. On a failure, the tiles that a row lacks stay empty. */
export async function* joinedRows(tiles: AsyncIterable<Pixels>, crop: Rect): AsyncGenerator<ImageEvent> {
  let row: Pixels | undefined;
  const finished = (pixels: Pixels): ImageEvent => pixelsEvent({ ...pixels, x: 0, y: pixels.y - crop.y });
  try {
    for await (const tile of tiles) {
      const shown = intersection(tile, crop) as Rect;
      const rect = { ...shown, x: crop.x, width: crop.width };
      if (areaOf(tile) === areaOf(rect) && areaOf(shown) === areaOf(rect)) {
        yield finished(tile);
        continue;
      }
      row ??= directPixels(rect, allocateLike(toSamples(tile), 4 * areaOf(rect)));
      paintInto(row, tile, shown);
      recycle(tile.data);
      if (shown.x + shown.width < crop.x + crop.width) continue;
      const whole = row;
      row = undefined;
      yield finished(whole);
    }
  } catch (error) {
    if (row) yield finished(row);
    throw error;
  }
}
