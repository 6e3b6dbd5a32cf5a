import { warnOfUnknownOptions } from '../connection/unknown-options.js';
import type { Operator } from '../protocol/producer.js';
import type { ResizeOptions } from '../scaling/shape.js';
import { RESIZE_OPTIONS, shapeOf } from '../scaling/shape.js';
import { Placement, resized } from '../stages/resized.js';
import { operatorOf } from '../stages/step.js';

/**
 * Scales with sharp's geometry and filters, on premultiplied alpha. The producer decodes no more than this size needs,
 * and a `topDown` image is scaled band by band, in flat memory.
 *
 * @example
 * producer.pipe(resize({ width: 400, height: 400, fit: 'cover', position: 'top' }));
 */
export function resize(options: ResizeOptions): Operator {
  const shape = shapeOf(options, 'fill');
  warnOfUnknownOptions('resize', options, RESIZE_OPTIONS);
  return operatorOf(() => {
    let placement: Placement | undefined;
    return {
      async demand(offer, ask) {
        placement = new Placement(offer, shape);
        const { previews } = await ask({ ...placement.header, fromFile: undefined, maxPixels: offer.maxPixels });
        return { ...placement.sizing, previews };
      },
      transform: (events) => resized(events, (init) => placement ?? new Placement(init, shape)),
    };
  });
}
