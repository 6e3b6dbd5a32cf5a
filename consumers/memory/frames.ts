import { Canvas } from '../../src/pixels/canvas.js';
import type { Size } from '../../src/pixels/geometry.js';
import { toRgba } from '../../src/pixels/pixels.js';
import type { FrameInfo, ImageInfo, XImageProducer } from '../../src/protocol/contracts.js';
import type { ImageEvent, InitEvent } from '../../src/protocol/events.js';
import { follow, takeHeader } from '../../src/protocol/iterate.js';
import { withoutPreviews } from '../../src/protocol/offer.js';

/** A whole frame. */
export interface Frame extends Size, FrameInfo {
  /** Bytes R, G, B, A, rows back to back. They are the caller's to keep or change. */
  data: Uint8Array;
  info: ImageInfo;
}

/**
 * The frames, each as soon as its bytes have come; a still is one frame. The producer waits while the loop's body
 * runs, `break` releases the source, and a failure is thrown as an `ImageError` after the frames before it.
 */
export async function* frames(producer: XImageProducer): AsyncGenerator<Frame> {
  const sequence = follow(producer, { demand: withoutPreviews });
  yield* framesAfter(await takeHeader(sequence), sequence);
}

/** `frames`, for events whose header has been taken. */
export async function* framesAfter(
  { width, height, info }: InitEvent,
  sequence: AsyncIterable<ImageEvent>,
): AsyncGenerator<Frame> {
  const canvas = new Canvas({ width, height });
  let count = 0;
  let unfinished = true;
  for await (const event of sequence) {
    if (event.type === 'pixels') {
      canvas.paint(event);
      unfinished = true;
    } else if (event.type === 'frame') {
      yield { width, height, info, index: event.index, duration: event.duration, data: toRgba(canvas.snapshot()) };
      count++;
      unfinished = false;
    }
  }
  if (unfinished) yield { width, height, info, index: count, duration: 0, data: toRgba(canvas.view()) };
}
