import { deferred, onAbort } from '../async/promises.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { ImageStatus, type Outcome, type XImageConsumer } from './contracts.js';
import { abortedBy, ImageError } from './errors.js';
import type { ImageEvent } from './events.js';
import type { Limits } from './limits.js';
import { Producer } from './producer.js';
import { Production, type ProductionControl } from './production.js';

/** What every producer of untrusted input takes. */
export interface ProducerOptions {
  /** Ends the production at once, as `ABORTED`. */
  signal?: AbortSignal;
  /** Replace some of `defaultLimits`. */
  limits?: Partial<Limits>;
}

/** A producer that runs one production at a time, each from a fresh sequence of events. */
export abstract class EventProducer extends Producer {
  readonly #signal: AbortSignal | undefined;
  #running: { production: Production; outcome: Promise<Outcome> } | undefined;
  #queued: Promise<Outcome> | undefined;

  constructor(signal?: AbortSignal) {
    super();
    if (signal && typeof signal.addEventListener !== 'function') {
      throw new IllegalArgumentException("signal must be an AbortSignal, such as a controller's .signal");
    }
    this.#signal = signal;
  }

  /** @internal */
  protected abstract produce(production: ProductionControl): AsyncIterable<ImageEvent>;

  /** @internal What is left to do once the consumers have had their last call. It never rejects. */
  protected async settle(outcome: Outcome, _production: ProductionControl, _signal?: AbortSignal): Promise<Outcome> {
    return outcome;
  }

  /**
   * Delivers the image to the registered consumers. The promise never rejects.
   * A call during a production joins it if every consumer can still get the whole image; otherwise another follows.
   */
  startProduction(): Promise<Outcome> {
    const { consumers } = this;
    if (this.#running) {
      const { production, outcome } = this.#running;
      if (production.admit(consumers)) return outcome;
      this.#queued ??= outcome.then(() => {
        this.#queued = undefined;
        return this.startProduction();
      });
      return this.#queued;
    }
    if (consumers.length === 0) return Promise.resolve(nobodyListens());

    const production = new Production(this, consumers);
    const { promise: outcome, resolve } = deferred<Outcome>();
    this.#running = { production, outcome };
    const finished = production.run((control) => this.produce(control));
    const stopListening = onAbort(this.#signal, () => production.abort(abortedBy(this.#signal)));
    finished.then(async (delivered) => {
      stopListening();
      const result = await this.settle(delivered, production, this.#signal);
      this.#running = undefined;
      resolve(result);
    });
    return outcome;
  }

  /** @internal */
  protected consumerRemoved(consumer: XImageConsumer): void {
    this.#running?.production.dismiss(consumer);
  }

  protected override disposing(): void {
    this.#running?.production.abort(new ImageError('ABORTED', 'The producer was disposed'));
    super.disposing();
  }
}

export function nobodyListens(): Outcome {
  const error = new ImageError('ABORTED', 'There is no consumer to deliver to');
  return { status: ImageStatus.IMAGESTATUS_ABORTED, error, warnings: [], consumerErrors: [] };
}
