import { abortable, ignore, isPromiseLike, Notifier, quietly } from '../async/promises.js';
import { RGBA_MASKS } from '../pixels/color-model.js';
import { toWords } from '../pixels/pixels.js';
import type { Demand } from './contracts.js';
import {
  type CompletionDetail,
  type ConsumerError,
  ImageStatus,
  type Outcome,
  type XImageConsumer,
  type XImageProducer,
} from './contracts.js';
import { ImageError, messageOf, toImageError } from './errors.js';
import type { ImageEvent, PixelsEvent } from './events.js';
import type { Negotiator, Offer } from './offer.js';
import { checkDemand } from './offer.js';

const NO_PALETTE = new Uint32Array(0);
const MAX_WARNINGS = 100;

/** What a source of events knows of the production that it feeds. */
export interface ProductionControl {
  /** Aborts when the production ends, for any reason: time to release the source. */
  readonly signal: AbortSignal;
  /** Whether it ended because its last consumer left. */
  readonly abandoned: boolean;
  /** Ends the production at once, even while it waits for a consumer. */
  abort(error: ImageError): void;
  /** Asks each consumer what it needs of the image. It may be called once, before the first event. */
  demands(offer: Offer): Promise<Demand[]>;
}

export type EventSource = (production: ProductionControl) => AsyncIterable<ImageEvent>;

/** The delivery loop: one run of events to one set of consumers. */
export class Production implements ProductionControl {
  readonly #producer: XImageProducer;
  readonly #consumers: Set<XImageConsumer>;
  /** The consumers whose promise the loop is waiting for. */
  readonly #busy = new Set<XImageConsumer>();
  readonly #idle = new Notifier();
  readonly #stop = new AbortController();
  readonly #warnings = new Set<string>();
  readonly #consumerErrors: ConsumerError[] = [];
  #palette: Uint32Array | undefined;
  #passes = 0;
  #abandoned = false;
  #stage: 'opening' | 'delivering' | 'ending' = 'opening';

  constructor(producer: XImageProducer, consumers: Iterable<XImageConsumer>) {
    this.#producer = producer;
    this.#consumers = new Set(consumers);
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  get abandoned(): boolean {
    return this.#abandoned;
  }

  /** Whether `consumers` get this production's whole image. Newcomers can, until its first call. */
  admit(consumers: readonly XImageConsumer[]): boolean {
    if (this.signal.aborted) return false;
    if (this.#stage === 'opening') for (const consumer of consumers) this.#consumers.add(consumer);
    return consumers.every((consumer) => this.#consumers.has(consumer));
  }

  dismiss(consumer: XImageConsumer): void {
    if (!this.#consumers.delete(consumer)) return;
    this.#settle(consumer);
    if (this.#consumers.size === 0 && !this.signal.aborted) {
      this.#abandoned = true;
      this.abort(new ImageError('ABORTED', 'No consumer is left'));
    }
  }

  abort(error: ImageError): void {
    this.#stop.abort(error);
    this.#busy.clear();
    this.#idle.notify();
  }

  async demands(offer: Offer): Promise<Demand[]> {
    if (this.#stage === 'opening') this.#stage = 'delivering';
    this.signal.throwIfAborted();
    const answers = new Map<XImageConsumer, Demand>();
    await this.#broadcast(async (consumer: Negotiator) => {
      answers.set(consumer, checkDemand(await consumer.getDemand?.(offer.width, offer.height, offer.info, offer)));
    });
    this.signal.throwIfAborted();
    return Array.from(this.#consumers, (consumer) => answers.get(consumer) ?? {});
  }

  /** Never rejects. */
  async run(source: EventSource): Promise<Outcome> {
    const error = await abortable(this.#deliverAll(source), this.signal).then(
      () => undefined,
      (cause: unknown) => toImageError(cause, 'SOURCE_FAILED', 'The producer failed'),
    );
    this.#stage = 'ending';
    this.#stop.abort(error ?? 'finished');

    const status = statusOf(error);
    const warnings = [...this.#warnings];
    const detail: CompletionDetail = { ...(error && { error }), ...(warnings.length > 0 && { warnings }) };
    const told = this.#broadcast((consumer) => consumer.complete(status, this.#producer, detail));
    if (status !== ImageStatus.IMAGESTATUS_ABORTED) await told;
    return { status, ...(error && { error }), warnings, consumerErrors: this.#consumerErrors };
  }

  async #deliverAll(source: EventSource): Promise<void> {
    for await (const event of source(this)) {
      if (this.signal.aborted) return;
      this.#stage = 'delivering';
      await this.#deliver(event);
      if (this.signal.aborted) return;
    }
  }

  async #deliver(event: ImageEvent): Promise<void> {
    switch (event.type) {
      case 'init':
        return this.#broadcast((consumer) => consumer.init(event.width, event.height, event.info));
      case 'pixels':
        await this.#announceModel(event.encoding === 'indexed' ? event.palette : NO_PALETTE);
        return this.signal.aborted ? undefined : this.#broadcast(pixelsCall(event));
      case 'pass': {
        // Counted here, since a filter, a share or a wire stream may have left some out.
        const pass = this.#passes++;
        return this.#broadcast((consumer) => consumer.completePass?.(pass));
      }
      case 'frame': {
        const frame = { index: event.index, duration: event.duration };
        return this.#broadcast((consumer) =>
          consumer.complete(ImageStatus.IMAGESTATUS_SINGLEFRAMEDONE, this.#producer, { frame }),
        );
      }
      case 'warning':
        if (this.#warnings.size < MAX_WARNINGS) this.#warnings.add(event.message);
    }
  }

  async #announceModel(palette: Uint32Array): Promise<void> {
    if (palette === this.#palette) return;
    this.#palette = palette;
    await this.#broadcast((consumer) =>
      palette === NO_PALETTE
        ? consumer.setColorModel(32, palette, ...RGBA_MASKS)
        : consumer.setColorModel(8, palette, 0, 0, 0, 0),
    );
  }

  /** Makes one call on every consumer, and waits until each has finished, failed or left. */
  async #broadcast(call: (consumer: XImageConsumer) => unknown): Promise<void> {
    for (const consumer of this.#consumers) {
      if (this.signal.aborted && this.#stage !== 'ending') return;
      try {
        const result = call(consumer);
        if (!isPromiseLike(result)) continue;
        if (this.#consumers.has(consumer)) this.#busy.add(consumer);
        Promise.resolve(result).then(
          () => this.#settle(consumer),
          (error: unknown) => (this.#busy.has(consumer) ? this.#fail(consumer, error) : ignore()),
        );
      } catch (error) {
        this.#fail(consumer, error);
      }
    }
    if (this.#busy.size > 0) await this.#idle.wait();
  }

  #settle(consumer: XImageConsumer): void {
    if (this.#busy.delete(consumer) && this.#busy.size === 0) this.#idle.notify();
  }

  #fail(consumer: XImageConsumer, cause: unknown): void {
    this.#consumerErrors.push({ consumer, error: cause });
    const awaitsLastCall = this.#stage !== 'ending' && this.#consumers.has(consumer);
    this.#producer.removeConsumer(consumer);
    this.dismiss(consumer);
    if (!awaitsLastCall) return;
    const error = new ImageError('CONSUMER_FAILED', `A consumer failed: ${messageOf(cause)}`, { cause });
    quietly(() => consumer.complete(ImageStatus.IMAGESTATUS_ERROR, this.#producer, { error }));
  }
}

export function statusOf(error: ImageError | undefined): ImageStatus {
  if (!error) return ImageStatus.IMAGESTATUS_STATICIMAGEDONE;
  return error.code === 'ABORTED' ? ImageStatus.IMAGESTATUS_ABORTED : ImageStatus.IMAGESTATUS_ERROR;
}

function pixelsCall(event: PixelsEvent): (consumer: XImageConsumer) => unknown {
  const { x, y, width, height } = event;
  let longs: Uint32Array | undefined;
  return (consumer) => {
    if (event.encoding === 'indexed') return consumer.setPixelsByBytes(x, y, width, height, event.data, 0, width);
    if (event.encoding === 'rgba16' && consumer.setPixelsByShorts) {
      return consumer.setPixelsByShorts(x, y, width, height, event.data, 0, width * 4);
    }
    longs ??= toWords(event);
    return consumer.setPixelsByLongs(x, y, width, height, longs, 0, width);
  };
}
