import { checkFunction } from '../connection/arguments.js';
import { Canvas } from '../pixels/canvas.js';
import { type Rect, union } from '../pixels/geometry.js';
import type { FrameInfo } from '../protocol/contracts.js';
import type { ImageEvent } from '../protocol/events.js';
import { type FrameEvent, pixelsEvent } from '../protocol/events.js';
import { takeHeader } from '../protocol/iterate.js';
import type { Operator } from '../protocol/producer.js';
import { mergedDuration } from '../stages/durations.js';
import { operatorOf, passDemand } from '../stages/step.js';

/**
 * Leaves out the frames that `drops` picks, and numbers the rest anew. A dropped frame's time goes to the kept one
 * before it, so the animation keeps its length. The first frame always stays.
 *
 * @example
 * producer.pipe(dropFrames(({ index }) => index % 2 === 1));
 */
export function dropFrames(drops: (frame: FrameInfo) => boolean): Operator {
  checkFunction('The argument of dropFrames', drops);
  async function* transform(events: AsyncGenerator<ImageEvent>): AsyncGenerator<ImageEvent> {
    const init = await takeHeader(events);
    yield init;
    if (init.info.topDown) return yield* events;
    const canvas = new Canvas(init);
    /** The last kept frame, whose duration is open until the next is kept. */
    let showing: FrameEvent | undefined;
    let changed: Rect | undefined;
    try {
      for await (const event of events) {
        if (event.type === 'pixels') {
          canvas.paint(event);
          if (showing) changed = union(changed, event);
          else yield event;
        } else if (event.type !== 'frame') {
          if (!showing || event.type === 'warning') yield event;
        } else if (showing && drops({ index: event.index, duration: event.duration })) {
          showing.duration = mergedDuration(showing.duration, event.duration);
        } else {
          if (showing) yield showing;
          if (changed) yield pixelsEvent(canvas.snapshot(changed));
          changed = undefined;
          showing = { ...event, index: showing ? showing.index + 1 : 0 };
        }
      }
    } catch (error) {
      if (showing) yield showing;
      if (changed) yield pixelsEvent(canvas.view(changed));
      throw error;
    }
    if (showing) yield showing;
  }
  return operatorOf(() => ({ demand: passDemand, transform }));
}
