import { prepended } from '../../src/async/prepended.js';
import { recycle } from '../../src/pixels/recycle.js';
import type { ImageEvent, InitEvent } from '../../src/protocol/events.js';
import type { Scaling } from '../../src/scaling/scaling.js';
import { scaled } from '../../src/stages/scaled.js';

/** For a format that has yielded a reduced header itself: the scaled pixels of the image that `init` describes. */
export async function* scaledOnLoad(
  init: InitEvent,
  events: AsyncIterable<ImageEvent>,
  scaling: Scaling,
): AsyncGenerator<ImageEvent> {
  for await (const event of scaled(prepended<ImageEvent>(init, events), () => scaling))
    if (event.type !== 'init') yield event;
}

/** Frees each rectangle once the scaler has read it. Each must have a buffer of its own. */
export async function* recycled(events: AsyncIterable<ImageEvent>): AsyncGenerator<ImageEvent> {
  for await (const event of events) {
    yield event;
    if (event.type === 'pixels') recycle(event.data);
  }
}
