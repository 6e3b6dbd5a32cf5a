import type { Canvas } from '../../src/pixels/canvas.js';
import type { Rect } from '../../src/pixels/geometry.js';
import { union, wholeOf } from '../../src/pixels/geometry.js';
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
