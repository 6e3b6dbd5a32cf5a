import { checked } from '../protocol/checked.js';
import type { Demand, XImageProducer } from '../protocol/contracts.js';
import { toImageError } from '../protocol/errors.js';
import type { ImageEvent } from '../protocol/events.js';
import { NO_LIMITS } from '../protocol/limits.js';
import type { Ask, Offer } from '../protocol/offer.js';
import type { Operator } from '../protocol/producer.js';
import { Producer } from '../protocol/producer.js';
import type { ProductionControl } from '../protocol/production.js';
import { demandOf } from './demand.js';
import { DerivedProducer } from './derived-producer.js';

/** What a built-in operator does in one production. */
export interface Step {
  /** Translates demand: `ask` puts the header after the step to its consumers. Without it, the step needs everything. */
  demand?(offer: Offer, ask: (offer: Offer) => Promise<Demand>): Promise<Demand>;
  /** `signal` aborts when the production ends. */
  transform(events: AsyncGenerator<ImageEvent>, signal: AbortSignal): AsyncIterable<ImageEvent>;
}

/** The demand of a step that does the same at any size, and leaves the header as it is. */
export const passDemand: Step['demand'] = (offer, ask) => ask(offer);

/** An operator that makes a new step for each production. */
export function operatorOf(newStep: () => Step): Operator {
  return (source) => new Stepped(source, newStep);
}

class Stepped extends DerivedProducer {
  readonly #newStep: () => Step;
  /** The events of our own producers have been checked where they began. */
  readonly #trusted: boolean;

  constructor(source: XImageProducer, newStep: () => Step) {
    super(source);
    this.#newStep = newStep;
    this.#trusted = source instanceof Producer;
  }

  protected async *derive(
    upstream: (demand?: Ask) => AsyncGenerator<ImageEvent>,
    production: ProductionControl,
  ): AsyncGenerator<ImageEvent> {
    try {
      const step = this.#newStep();
      const source = upstream((offer) => step.demand?.(offer, (next) => demandOf(production, next)));
      const events = step.transform(source, production.signal);
      yield* this.#trusted ? events : checked(events, NO_LIMITS);
    } catch (error) {
      throw toImageError(error, 'CONSUMER_FAILED', 'An operator failed');
    }
  }
}
