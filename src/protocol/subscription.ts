import { isPromiseLike } from '../async/promises.js';
import { copyPixels } from '../pixels/pixels.js';
import { checkProducer } from './check-producer.js';
import type { ImageInfo, XImageProducer } from './contracts.js';
import { type ImageError, toImageError } from './errors.js';
import { EventConsumer } from './event-consumer.js';
import { completeInfo, type ImageEvent, pixelsEvent } from './events.js';
import type { Ask, Negotiator, Offer } from './offer.js';
import { Producer } from './producer.js';

export interface EventHandlers {
  demand?: Ask;
  /** A returned promise holds the producer back. */
  event(event: ImageEvent): unknown;
  end(error: ImageError | undefined): void;
}

/** One production of any producer, as events. It leaves the producer when the production ends. */
export class Subscription extends EventConsumer implements Negotiator {
  readonly #producer: XImageProducer;
  readonly #handlers: EventHandlers;
  #open = false;

  constructor(producer: XImageProducer, handlers: EventHandlers) {
    super();
    this.#producer = checkProducer(producer);
    this.#handlers = handlers;
  }

  start(): void {
    const fail = (cause: unknown): void => this.onEnd(toImageError(cause, 'SOURCE_FAILED', 'The producer failed'));
    this.#open = true;
    try {
      this.#producer.addConsumer(this);
      // The original contract lets addConsumer start, and even finish, the production.
      const started = this.#open && this.#producer.startProduction();
      if (isPromiseLike(started)) started.then(undefined, fail);
    } catch (error) {
      fail(error);
    }
  }

  leave(): void {
    if (!this.#open) return;
    this.#open = false;
    this.#producer.removeConsumer(this);
  }

  getDemand(width: number, height: number, info: ImageInfo, offer?: Offer): ReturnType<Ask> {
    return this.#handlers.demand?.(offer ?? { type: 'init', width, height, info: completeInfo(info) });
  }

  protected onEvent(event: ImageEvent): unknown {
    if (!this.#open) return;
    // Only our own producers are known not to reuse their arrays.
    const borrowed = event.type === 'pixels' && !(this.#producer instanceof Producer);
    return this.#handlers.event(borrowed ? pixelsEvent(copyPixels(event)) : event);
  }

  protected onEnd(error: ImageError | undefined): void {
    if (!this.#open) return;
    this.leave();
    this.#handlers.end(error);
  }
}
