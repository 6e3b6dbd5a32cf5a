import { Canvas } from '../../src/pixels/canvas.js';
import type { Rect } from '../../src/pixels/geometry.js';
import { union, wholeOf } from '../../src/pixels/geometry.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { signedWordsOf } from '../../src/pixels/pixels.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import { playedDuration } from '../../src/stages/durations.js';

/** A whole frame. `canvas` is good until the next one is asked for. */
export interface Moment {
  canvas: Canvas;
  /** Nothing outside it differs from the frame before. */
  dirty: Rect | undefined;
  duration: number;
}

/** The durations that a format can hold, in milliseconds. Browsers would stretch one of 10 or less. */
export interface Clock {
  tick: number;
  shortest: number;
  longest: number;
}

/** The frames of `events`. `canvas` has the first one already, which lasts `duration`. */
export async function* momentsOf(
  canvas: Canvas,
  duration: number,
  events: AsyncIterable<ImageEvent>,
): AsyncGenerator<Moment> {
  yield { canvas, dirty: wholeOf(canvas), duration };
  let dirty: Rect | undefined;
  for await (const event of events) {
    if (event.type === 'pixels') {
      canvas.paint(event);
      dirty = union(dirty, event);
    } else if (event.type === 'frame') {
      yield { canvas, dirty, duration: event.duration };
      dirty = undefined;
    }
  }
  if (dirty) yield { canvas, dirty, duration: 0 };
}

/**
 * The same playing time on a format's clock. What rounding adds or takes is carried on, a frame whose time is used up
 * by that is left out, and one that is too long is split.
 */
export async function* retimed(
  moments: AsyncIterable<Moment>,
  { tick, shortest, longest }: Clock,
): AsyncGenerator<Moment> {
  let owed = 0;
  let skipped: Moment | undefined;
  for await (const { canvas, dirty: own, duration } of moments) {
    let dirty = own ? union(skipped?.dirty, own) : skipped?.dirty;
    owed += playedDuration(duration);
    skipped = owed < shortest / 2 ? { canvas, dirty, duration: shortest } : undefined;
    for (let left = skipped ? 0 : Math.max(shortest, tick * Math.round(owed / tick)); left > 0; dirty = undefined) {
      const part = left > longest ? Math.min(longest, left - shortest) : left;
      yield { canvas, dirty, duration: part };
      left -= part;
      owed -= part;
    }
  }
  // The last picture is the one that stays.
  if (skipped) yield skipped;
}

/** The pixels that a frame replaces. */
export interface Change {
  pixels: Pixels;
  duration: number;
}

/** Each frame as the least area that differs from the one before, with its corner on a multiple of `grid`. */
export async function* changesOf(moments: AsyncIterable<Moment>, grid = 1): AsyncGenerator<Change> {
  let shown: Canvas | undefined;
  for await (const { canvas, dirty, duration } of moments) {
    const changed = shown ? dirty && boundsOfDifference(shown, canvas, dirty) : wholeOf(canvas);
    const { x, y, width, height } = changed ?? ONE_PIXEL;
    const [left, top] = [x % grid, y % grid];
    const pixels = canvas.snapshot({ x: x - left, y: y - top, width: width + left, height: height + top });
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
export function boundsWhere(area: Rect, width: number, test: (at: number) => boolean): Rect | undefined {
  let bounds: Rect | undefined;
  for (let y = area.y; y < area.y + area.height; y++) {
    let [left, right] = [area.x, area.x + area.width];
    while (left < right && !test(y * width + left)) left++;
    while (left < right && !test(y * width + right - 1)) right--;
    if (left < right) bounds = union(bounds, { x: left, y, width: right - left, height: 1 });
  }
  return bounds;
}
