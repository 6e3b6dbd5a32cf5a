import { checkInteger, checkOneOf } from '../connection/arguments.js';
import type { Turn } from '../pixels/orientation.js';
import type { Demand, ImageInfo, XImageConsumer } from './contracts.js';
import type { InitEvent } from './events.js';

/** The header that consumers get unless they demand less, and what operators need to know of its producer. */
export interface Offer extends InitEvent {
  /** The turn from the stored file to this header, while nothing else lies between. A loader then decides the rounding. */
  fromFile?: Turn;
  maxPixels?: number;
}

/** Puts an offer to consumers, and resolves to what they need. */
export type Ask = (offer: Offer) => Demand | undefined | Promise<Demand | undefined>;

/** Our own consumers take the whole offer, after the public arguments. */
export interface Negotiator extends XImageConsumer {
  getDemand?(width: number, height: number, info: ImageInfo, offer?: Offer): ReturnType<Ask>;
}

/** For sinks that use final pixels only. */
export const withoutPreviews: Ask = () => ({ previews: false });

export function checkDemand(demand: Demand | undefined): Demand {
  const { width, height, fit = 'outside', previews } = demand ?? {};
  if (width !== undefined) checkInteger("A demand's width", width, 1);
  if (height !== undefined) checkInteger("A demand's height", height, 1);
  checkOneOf("A demand's fit", fit, ['outside', 'inside', 'fill']);
  return { width, height, fit, previews };
}
