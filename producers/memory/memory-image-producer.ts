import { timeSliced } from '../../src/async/time-slice.js';
import { checkInteger } from '../../src/connection/arguments.js';
import { IllegalArgumentException, RuntimeException } from '../../src/connection/exceptions.js';
import { bandsOf, contains, describeRect, describeSize, type Rect, wholeOf } from '../../src/pixels/geometry.js';
import { EventProducer } from '../../src/protocol/event-producer.js';
import { completeInfo, type ImageEvent, type InitEvent, pixelsEvent } from '../../src/protocol/events.js';
import { Feed } from '../../src/protocol/feed.js';
import type { ProductionControl } from '../../src/protocol/production.js';
import { type MemorySource, type Picture, pictureOf } from './picture.js';

/** How a `MemoryImageProducer` delivers. */
export interface MemoryImageProducerOptions {
  /** Ends the production at once, as `ABORTED`. */
  signal?: AbortSignal;
  /** Deliver the picture as it is now, and then what `update` and `completeFrame` push, until `end`. It is produced once. */
  live?: boolean;
  /** `info.loop` of a live animation: its plays, 0 for ever. */
  loop?: number;
}

/**
 * Delivers pixels that are in memory: a channel image, a bitmap, an XImage or raw RGBA. Consumers get copies.
 *
 * @example
 * await writeImage(new MemoryImageProducer({ width, height, data }), 'out.png');
 */
export class MemoryImageProducer extends EventProducer {
  readonly #picture: Picture;
  readonly #init: InitEvent;
  readonly #feed: Feed | undefined;
  #frames = 0;

  constructor(source: MemorySource, { signal, live = false, loop }: MemoryImageProducerOptions = {}) {
    super(signal);
    this.#picture = pictureOf(source);
    const { width, height, info } = this.#picture;
    if (loop !== undefined) checkInteger('loop', loop, 0);
    const animation = live && loop !== undefined && { loop };
    this.#init = {
      type: 'init',
      width,
      height,
      info: completeInfo({ ...info, ...animation, format: 'raw', topDown: !live }),
    };
    this.#feed = live ? new Feed() : undefined;
    if (live) this.#push(this.#wholeImage());
  }

  /**
   * Pushes an area that has been drawn on; by default, all. Its pixels are copied now. The promise is the
   * backpressure: it resolves when the consumers have taken them, and to false once the production has ended.
   */
  update(rect: Rect = wholeOf(this.#picture)): Promise<boolean> {
    if (contains(this.#picture, rect)) return this.#push(this.#pixelsOf(rect));
    throw new IllegalArgumentException(
      `${describeRect(rect)} is not inside the ${describeSize(this.#picture)} image`,
      this,
      0,
    );
  }

  /** Says that the updates so far make a frame of `duration` ms. The promise is that of `update`. */
  completeFrame(duration: number): Promise<boolean> {
    if (!(duration >= 0)) {
      throw new IllegalArgumentException(`The duration must be at least 0, not ${duration}`, this, 0);
    }
    return this.#push([{ type: 'frame', index: this.#frames++, duration }]);
  }

  /** Ends a live image as a success, after what has been pushed. */
  end(): void {
    this.#liveFeed.end();
  }

  /** @internal */
  protected produce(production: ProductionControl): AsyncIterable<ImageEvent> {
    return timeSliced(this.#feed?.open(production) ?? this.#wholeImage());
  }

  get #liveFeed(): Feed {
    if (this.#feed) return this.#feed;
    throw new RuntimeException('Only a producer made with { live: true } takes updates, frames and an end', this);
  }

  #push(events: Iterable<ImageEvent>): Promise<boolean> {
    const feed = this.#liveFeed;
    return Promise.all(Array.from(events, (event) => feed.push(event))).then(() => !feed.ended);
  }

  *#wholeImage(): Generator<ImageEvent> {
    yield this.#init;
    yield* this.#pixelsOf(wholeOf(this.#picture));
  }

  *#pixelsOf(rect: Rect): Generator<ImageEvent> {
    for (const band of bandsOf(rect)) yield pixelsEvent(this.#picture.read(band));
  }
}
