import type { Rect, Size } from './geometry.js';
import { allocateLike, bytesOf, type Pixels, pixelsLike, wordsOf } from './pixels.js';

/** How to get from stored to upright: first transpose, then mirror. */
export interface Turn {
  transpose: boolean;
  mirrorX: boolean;
  mirrorY: boolean;
}

/** The turn for an EXIF orientation, 1 to 8. */
export function turnFor(orientation: number): Turn {
  return {
    transpose: orientation >= 5,
    mirrorX: [2, 3, 6, 7].includes(orientation),
    mirrorY: [3, 4, 7, 8].includes(orientation),
  };
}

export function turnSize({ width, height }: Size, { transpose }: Turn): Size {
  return transpose ? { width: height, height: width } : { width, height };
}

/** Where `rect` lies on the turned canvas. `canvas` is the size after the turn. */
export function turnRect(rect: Rect, canvas: Size, turn: Turn): Rect {
  const { width, height } = turnSize(rect, turn);
  const [left, top] = turn.transpose ? [rect.y, rect.x] : [rect.x, rect.y];
  const x = turn.mirrorX ? canvas.width - left - width : left;
  const y = turn.mirrorY ? canvas.height - top - height : top;
  return { x, y, width, height };
}

/** Where `pixels` lie, and how they look, on the turned canvas. */
export function turnPixels(pixels: Pixels, canvas: Size, turn: Turn): Pixels {
  const rect = turnRect(pixels, canvas, turn);
  const { width, height } = rect;

  // Steps through the source for one pixel right and one pixel down in the result.
  const [across, down] = turn.transpose ? [pixels.width, 1] : [1, pixels.width];
  const walk: Walk = {
    start: (turn.mirrorX ? (width - 1) * across : 0) + (turn.mirrorY ? (height - 1) * down : 0),
    across: turn.mirrorX ? -across : across,
    down: turn.mirrorY ? -down : down,
  };
  const data = allocateLike(pixels.data, pixels.data.length);
  if (pixels.encoding === 'indexed') gather(pixels.data, bytesOf(data), rect, walk, 1);
  else gather(wordsOf(pixels.data), wordsOf(data), rect, walk, data.BYTES_PER_ELEMENT);
  return pixelsLike(pixels, rect, data);
}

interface Walk {
  start: number;
  across: number;
  down: number;
}

/** `size` is the number of elements in a pixel, which is 2 for 16-bit RGBA seen as words. */
function gather<T extends Uint8Array | Uint32Array>(
  source: T,
  target: T,
  { width, height }: Size,
  walk: Walk,
  size: number,
): void {
  const across = walk.across * size;
  for (let part = 0; part < size; part++) {
    for (let y = 0, to = part; y < height; y++) {
      let from = (walk.start + y * walk.down) * size + part;
      for (const end = to + width * size; to < end; to += size, from += across) target[to] = source[from];
    }
  }
}
