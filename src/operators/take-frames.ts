import { checkInteger } from '../connection/arguments.js';
import type { ImageEvent } from '../protocol/events.js';
import type { Operator } from '../protocol/producer.js';
import { operatorOf, passDemand } from '../stages/step.js';

/**
 * Ends as a success after `count` frames, and releases the source without reading on. A still passes whole.
 *
 * @example
 * await writeImage(producer.pipe(takeFrames(10)), 'teaser.webp');
 */
export function takeFrames(count: number): Operator {
  checkInteger('count', count, 1);
  async function* transform(events: AsyncGenerator<ImageEvent>): AsyncGenerator<ImageEvent> {
    let taken = 0;
    for await (const event of events) {
      yield event;
      if (event.type === 'frame' && ++taken === count) return;
    }
  }
  return operatorOf(() => ({ demand: passDemand, transform }));
}
