import { sameSize } from '../pixels/geometry.js';
import { turnSize } from '../pixels/orientation.js';
import type { Demand } from '../protocol/contracts.js';
import type { Offer } from '../protocol/offer.js';
import type { ProductionControl } from '../protocol/production.js';
import type { Scaling, Sizing } from '../scaling/scaling.js';
import { scalingOf, turnScaling, turnSizing } from '../scaling/scaling.js';

/** `undefined` if the demand is for every pixel. */
export function sizingIn({ width, height, fit = 'outside' }: Demand): Sizing | undefined {
  if (width && height) return { width, height, fit };
  return width || height ? { width, height, fit: 'outside' } : undefined;
}

/** What `sizing` makes of the offered image. sharp scales a file as it is stored, and turns it afterwards. */
export function scalingOfOffer(offer: Offer, sizing: Sizing): Scaling {
  const turn = offer.fromFile;
  if (!turn) return scalingOf(offer, sizing);
  return turnScaling(scalingOf(turnSize(offer, turn), turnSizing(sizing, turn), offer.info.format), offer, turn);
}

/** The one demand that meets them all: the largest, or else the widest one's width by the tallest one's height. */
export function combineDemands(offer: Offer, demands: Demand[]): Demand {
  const previews = demands.some((demand) => demand.previews !== false);
  const sizings = demands.map(sizingIn);
  if (sizings.length === 0 || !sizings.every((sizing) => sizing !== undefined)) return { previews };
  const sizes = sizings.map((sizing) => scalingOfOffer(offer, sizing));
  const [width, height] = [Math.max(...sizes.map((size) => size.width)), Math.max(...sizes.map((size) => size.height))];
  const largest = sizings[sizes.findIndex((size) => sameSize(size, { width, height }))];
  // A size that grows on one side only suits its own consumer, and would blur the image for any other.
  const isMixed = width > offer.width !== height > offer.height;
  if (largest && (!isMixed || sizings.length === 1)) return { ...largest, previews };
  return { width: Math.min(width, offer.width), height: Math.min(height, offer.height), fit: 'fill', previews };
}

/** What the consumers of `production` need between them. */
export async function demandOf(production: ProductionControl, offer: Offer): Promise<Demand> {
  return combineDemands(offer, await production.demands(offer));
}
