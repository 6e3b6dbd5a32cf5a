import { checkInteger } from '../connection/arguments.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import type { Size } from '../pixels/geometry.js';
import { contains, describeRect, describeSize, mapRect, type Rect, wholeOf } from '../pixels/geometry.js';
import type { Demand } from '../protocol/contracts.js';
import type { Operator } from '../protocol/producer.js';
import { scalingOf } from '../scaling/scaling.js';
import { sizingIn } from '../stages/demand.js';
import { framed } from '../stages/framed.js';
import { operatorOf } from '../stages/step.js';

/** A reduced image is cut at whole pixels. With this much more resolution than is needed, that shift does not show. */
const OVERSAMPLING = 3;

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

  return operatorOf(() => {
    let offered: Size | undefined;
    return {
      async demand(offer, ask) {
        offered = checkInside(area, offer);
        const cropped = { ...offer, width, height, fromFile: undefined };
        return demandOfWhole(offer, cropped, await ask(cropped));
      },
      transform: (events) =>
        framed(events, (init) => ({ view: areaIn(init, area, offered ?? checkInside(area, init)) })),
    };
  });
}

function checkInside(area: Rect, image: Size): Size {
  if (contains(image, area)) return image;
  throw new IllegalArgumentException(
    `The crop of ${describeRect(area)} is not inside the ${describeSize(image)} image`,
  );
}

function demandOfWhole(whole: Size, part: Size, { previews, ...demand }: Demand): Demand {
  const sizing = sizingIn(demand);
  const needed = sizing ? scalingOf(part, sizing) : part;
  const scale = OVERSAMPLING * Math.max(needed.width / part.width, needed.height / part.height);
  if (scale >= 1) return { previews };
  return { width: Math.ceil(scale * whole.width), height: Math.ceil(scale * whole.height), fit: 'fill', previews };
}

/** `area` of the `offered` image, in the size that came. */
function areaIn(delivered: Size, area: Rect, offered: Size): Rect {
  const { x, y, width, height } = mapRect(area, offered, wholeOf(delivered));
  const [left, top] = [Math.round(x), Math.round(y)];
  return { x: left, y: top, width: Math.round(x + width) - left, height: Math.round(y + height) - top };
}
