import { ignore, Notifier, onAbort } from '../async/promises.js';
import type { Demand, XImageProducer } from './contracts.js';
import { ImageError } from './errors.js';
import { EventProducer } from './event-producer.js';
import { EventQueue } from './event-queue.js';
import type { ImageEvent } from './events.js';
import type { MetadataNotes } from './metadata.js';
import type { Offer } from './offer.js';
import { metadataNotesOf } from './producer.js';
import type { ProductionControl } from './production.js';

/** How long an offer waits for a reader that has yet to start. It may be waiting for another reader's result. */
const LATE_START_MS = 100;

/** Pushed events that wait for their one production, as the bytes of a stream do. */
export class Feed extends EventQueue {
  #production: ProductionControl | undefined;
  readonly #started = new Notifier();

  open(production: ProductionControl): AsyncIterable<ImageEvent> {
    if (this.#production) {
      throw new ImageError('SOURCE_FAILED', 'This image is delivered once, and cannot be produced again');
    }
    this.#production = production;
    this.#started.notify();
    onAbort(production.signal, () => this.discard());
    return this.drain();
  }

  /** What its consumers need: nothing if they have left, and everything if they are late. */
  async demands(offer: Offer): Promise<Demand[]> {
    if (!this.#production && !this.ended) {
      const timer = setTimeout(() => this.#started.notify(), LATE_START_MS);
      await this.#started.wait();
      clearTimeout(timer);
    }
    const demands = await this.#production?.demands(offer).catch(ignore);
    return this.ended ? [] : (demands ?? [{}]);
  }

  override end(error?: ImageError): void {
    super.end(error);
    this.#started.notify();
  }

  /** Ends now, even while a consumer is busy. */
  abort(error: ImageError): void {
    this.discard(error);
    this.#production?.abort(error);
  }
}

/** The producer of a feed, whose events come from `source`. */
export class FeedProducer extends EventProducer {
  readonly #feed: Feed;
  readonly #source: XImageProducer;

  constructor(feed: Feed, source: XImageProducer) {
    super();
    this.#source = source;
    this.#feed = feed;
  }

  override get metadataNotes(): MetadataNotes | undefined {
    return metadataNotesOf(this.#source);
  }

  protected produce(production: ProductionControl): AsyncIterable<ImageEvent> {
    return this.#feed.open(production);
  }
}
