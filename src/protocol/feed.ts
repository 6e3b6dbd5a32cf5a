import { onAbort } from '../async/promises.js';
import { ImageError } from './errors.js';
import { EventProducer } from './event-producer.js';
import { EventQueue } from './event-queue.js';
import type { ImageEvent } from './events.js';
import type { ProductionControl } from './production.js';

/** Pushed events that wait for their one production, as the bytes of a stream do. */
export class Feed extends EventQueue {
  #production: ProductionControl | undefined;

  open(production: ProductionControl): AsyncIterable<ImageEvent> {
    if (this.#production) {
      throw new ImageError('SOURCE_FAILED', 'This image is delivered once, and cannot be produced again');
    }
    this.#production = production;
    onAbort(production.signal, () => this.discard());
    return this.drain();
  }

  /** Ends now, even while a consumer is busy. */
  abort(error: ImageError): void {
    this.discard(error);
    this.#production?.abort(error);
  }
}

/** The producer of a feed. */
export class FeedProducer extends EventProducer {
  readonly #feed: Feed;

  constructor(feed: Feed) {
    super();
    this.#feed = feed;
  }

  protected produce(production: ProductionControl): AsyncIterable<ImageEvent> {
    return this.#feed.open(production);
  }
}
