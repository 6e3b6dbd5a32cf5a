import { checkInteger } from '../connection/arguments.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { contains, describeRect, describeSize, intersection, type Rect } from '../pixels/geometry.js';
import { slicePixels } from '../pixels/pixels.js';
import { pixelsEvent } from '../protocol/events.js';
import type { Operator } from '../protocol/producer.js';
import { defineOperator } from './define-operator.js';

/**
 * Keeps one area, which must lie inside the upright image.
 *
 * @example
 * producer.pipe(crop({ x: 100, y: 50, width: 640, height: 480 }));
 */
export function crop({ x, y, width, height }: Rect): Operator {
  for (const [name, value] of Object.entries({ x, y })) checkInteger(name, value, 0);
  for (const [name, value] of Object.entries({ width, height })) checkInteger(name, value, 1);
  const area = { x, y, width, height };

  return defineOperator(async function* (events) {
    for await (const event of events) {
      if (event.type === 'init') {
        if (!contains(event, area)) {
          throw new IllegalArgumentException(
            `The crop of ${describeRect(area)} is not inside the ${describeSize(event)} image`,
          );
        }
        yield { ...event, width, height };
      } else if (event.type === 'pixels') {
        const kept = intersection(event, area);
        if (kept) yield pixelsEvent({ ...slicePixels(event, kept), x: kept.x - x, y: kept.y - y });
      } else {
        yield event;
      }
    }
  });
}
