import { Canvas } from '../../src/pixels/canvas.js';
import { type Rect, union, wholeOf } from '../../src/pixels/geometry.js';
import { type Pixels, signedWordsOf } from '../../src/pixels/pixels.js';
import type { Moment } from './moments.js';

/** The pixels that a frame replaces. */
export interface Change {
  pixels: Pixels;
  duration: number;
}

/** Each frame as the least area that differs from the one before. */
export async function* changesOf(moments: AsyncIterable<Moment>): AsyncGenerator<Change> {
  let shown: Canvas | undefined;
  for await (const { canvas, dirty, duration } of moments) {
    const changed = shown ? dirty && boundsOfDifference(shown, canvas, dirty) : wholeOf(canvas);
    const pixels = canvas.snapshot(changed ?? ONE_PIXEL);
    shown ??= new Canvas(canvas);
    shown.paint(pixels);
    yield { pixels, duration };
  }
}

/** What a frame that changes nothing is made of. */
export const ONE_PIXEL: Rect = { x: 0, y: 0, width: 1, height: 1 };

function boundsOfDifference(a: Canvas, b: Canvas, area: Rect): Rect | undefined {
  const size = b.samples.BYTES_PER_ELEMENT;
  if (a.samples.BYTES_PER_ELEMENT !== size) return area;
  const [before, after] = [signedWordsOf(a.samples), signedWordsOf(b.samples)];
  return boundsWhere(
    area,
    b.width,
    (at) => before[size * at] !== after[size * at] || before[size * at + size - 1] !== after[size * at + size - 1],
  );
}

/** The bounds of the pixels in `area` that pass `test`, which gets their place on a canvas of `width`. */
function boundsWhere(area: Rect, width: number, test: (at: number) => boolean): Rect | undefined {
  let bounds: Rect | undefined;
  for (let y = area.y; y < area.y + area.height; y++) {
    let [left, right] = [area.x, area.x + area.width];
    while (left < right && !test(y * width + left)) left++;
    while (left < right && !test(y * width + right - 1)) right--;
    if (left < right) bounds = union(bounds, { x: left, y, width: right - left, height: 1 });
  }
  return bounds;
}
