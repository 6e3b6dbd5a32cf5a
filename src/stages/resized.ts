import type { Size } from '../pixels/geometry.js';
import { areaOf, describeSize, intersection, mapRect, sameSize, wholeOf } from '../pixels/geometry.js';
import { ImageError } from '../protocol/errors.js';
import type { ImageEvent, InitEvent } from '../protocol/events.js';
import { defaultLimits } from '../protocol/limits.js';
import type { Offer } from '../protocol/offer.js';
import type { Scaling, Sizing } from '../scaling/scaling.js';
import type { Shape } from '../scaling/shape.js';
import { sizingOf, viewOfShape } from '../scaling/shape.js';
import { scalingOfOffer } from './demand.js';
import type { Framing } from './framed.js';
import { framed, framedHeader } from './framed.js';
import { scaled, scaledHeader } from './scaled.js';

/** What a shape makes of one offered image. It holds whatever size the image then comes in. */
export class Placement {
  /** The header of the result. */
  readonly header: InitEvent;
  /** The size to demand, at which only a cut or borders are left to do. */
  readonly sizing: Sizing;
  readonly #offer: Size;
  readonly #scaling: Scaling;
  readonly #framing: Framing;

  /** Throws `LIMIT_EXCEEDED` for an enlargement past the limit. */
  constructor(offer: Offer, shape: Shape) {
    const sizing = sizingOf(shape, offer);
    const scaling = scalingOfOffer(offer, sizing);
    this.#offer = offer;
    this.#scaling = scaling;
    this.#framing = { view: viewOfShape(shape, scaling), background: shape.background };
    this.header = framedHeader(sameSize(scaling, offer) ? offer : scaledHeader(offer, scaling), this.#framing);
    // After a cut or a turn the producer would round in its own way, so it is told the exact size.
    this.sizing = offer.fromFile ? sizing : { width: scaling.width, height: scaling.height, fit: 'fill' };

    const { maxPixels = defaultLimits.maxPixels } = offer;
    if (areaOf(this.header) > Math.max(areaOf(offer), maxPixels)) {
      const message = `Resizing would give ${describeSize(this.header)}, over the limit of ${maxPixels} pixels (limits.maxPixels)`;
      throw new ImageError('LIMIT_EXCEEDED', message);
    }
  }

  /** What is left to do for an image that comes in this size. Only the part in view is scaled. */
  remainderFor(delivered: Size): { scaling?: Scaling; framing: Framing } {
    if (sameSize(delivered, this.#scaling)) return { framing: this.#framing };
    const { view } = this.#framing;
    const part = intersection(view, wholeOf(this.#scaling)) ?? view;
    const window = mapRect(mapRect(part, this.#scaling, this.#scaling.window), this.#offer, wholeOf(delivered));
    return {
      scaling: { width: part.width, height: part.height, window },
      framing: { ...this.#framing, view: { ...view, x: view.x - part.x, y: view.y - part.y } },
    };
  }
}

/** The events of the image in its shape. */
export function resized(
  events: AsyncIterable<ImageEvent>,
  placementOf: (init: InitEvent) => Placement | undefined,
): AsyncGenerator<ImageEvent> {
  let remainder: ReturnType<Placement['remainderFor']> | undefined;
  const inView = scaled(events, (init) => {
    remainder = placementOf(init)?.remainderFor(init);
    return remainder?.scaling;
  });
  return framed(inView, () => remainder?.framing);
}
