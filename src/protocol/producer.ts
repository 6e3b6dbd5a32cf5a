import { isPromiseLike } from '../async/promises.js';
import { ConnectionPointContainer } from '../connection/container.js';
import type { XConnectionPoint } from '../connection/contracts.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { type Outcome, type Progress, XImageConsumer, XImageProducer, XProgressListener } from './contracts.js';
import type { MetadataNotes } from './metadata.js';

/** A step of `Producer.pipe`: it makes a producer from another. */
export type Operator = (source: XImageProducer) => Producer;

/** What all producers of this package offer: the `XImageConsumer` and `XProgressListener` points, and `pipe`. */
export abstract class Producer extends ConnectionPointContainer implements XImageProducer {
  readonly #consumers: XConnectionPoint<XImageConsumer> = this.addConnectionPoint(XImageConsumer, {
    distinct: true,
    onAdvise: (consumer) => this.consumerAdded(consumer),
    onUnadvise: (consumer) => this.consumerRemoved(consumer),
  });
  readonly #progressListeners: XConnectionPoint<XProgressListener> = this.addConnectionPoint(XProgressListener);

  /** Registers a consumer, once however often it is added. */
  addConsumer(consumer: XImageConsumer): void {
    if (consumer !== null && consumer !== undefined) this.#consumers.advise(consumer);
  }

  /** Takes effect at once, even inside a call. When the last consumer leaves, the source is released. */
  removeConsumer(consumer: XImageConsumer): void {
    this.#consumers.unadvise(consumer);
  }

  /** Delivers the image to the registered consumers. The promise never rejects. */
  abstract startProduction(): Promise<Outcome>;

  /** A producer of this image after each of the operators in turn. */
  pipe(...operators: Operator[]): Producer {
    return operators.reduce<Producer>((source, operator, i) => {
      const result = operator(source);
      if (XImageProducer.isImplementedBy(result)) return result;
      throw new IllegalArgumentException(
        'An operator must give a producer: write pipe(flip()), not pipe(flip)',
        this,
        i,
      );
    }, this);
  }

  /** @internal Those of the file that this image comes from, once `init` is out. */
  get metadataNotes(): MetadataNotes | undefined {
    return undefined;
  }

  /** @internal */
  protected get consumers(): XImageConsumer[] {
    return this.#consumers.getConnections();
  }

  /** @internal */
  protected consumerAdded(_consumer: XImageConsumer): void {}

  /** @internal */
  protected abstract consumerRemoved(consumer: XImageConsumer): void;

  /** @internal A listener that fails is unadvised: it only watches, so the image goes on. */
  protected reportProgress(progress: Progress): void {
    for (const listener of this.#progressListeners.getConnections()) {
      const drop = (): void => this.#progressListeners.unadvise(listener);
      try {
        const result: unknown = listener.progress(progress);
        if (isPromiseLike(result)) result.then(undefined, drop);
      } catch {
        drop();
      }
    }
  }
}

/** @internal */
export function metadataNotesOf(producer: XImageProducer): MetadataNotes | undefined {
  return producer instanceof Producer ? producer.metadataNotes : undefined;
}
