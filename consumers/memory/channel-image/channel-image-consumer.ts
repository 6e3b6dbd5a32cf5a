import type { IntegerImage } from '../../../src/images/channel/contracts.js';
import type { ImageInfo, XImageProducer } from '../../../src/protocol/contracts.js';
import type { ImageError } from '../../../src/protocol/errors.js';
import { EventConsumer } from '../../../src/protocol/event-consumer.js';
import type { ImageEvent, InitEvent } from '../../../src/protocol/events.js';
import { ChannelPainter } from './channel-painter.js';

/**
 * Fills the fitting channel image, and an alpha image where there is alpha. It can be read while it fills, keeps
 * its pixels after an error, and leaves an animation after the first frame.
 */
export class ChannelImageConsumer extends EventConsumer {
  #init: InitEvent | undefined;
  #painter: ChannelPainter | undefined;
  #error: ImageError | undefined;
  #finished = false;

  /** Present from the first pixels on. */
  get image(): IntegerImage | undefined {
    return this.#painter?.image;
  }

  /** A grey image in which 0 is transparent. */
  get alpha(): IntegerImage | undefined {
    return this.#painter?.alpha;
  }

  /** Present from `init` on. */
  get info(): ImageInfo | undefined {
    return this.#init?.info;
  }

  /** Why the production failed, if it did. */
  get error(): ImageError | undefined {
    return this.#error;
  }

  /** @internal */
  protected onEvent(event: ImageEvent, producer?: XImageProducer): void {
    if (event.type === 'init') {
      this.#init = event;
      this.#painter = this.#error = undefined;
      this.#finished = false;
    } else if (event.type === 'pixels' && this.#init && !this.#finished) {
      this.#painter ??= new ChannelPainter(this.#init, event);
      this.#painter.paint(event);
    } else if (event.type === 'frame') {
      this.onEnd(undefined);
      producer?.removeConsumer(this);
    }
  }

  /** @internal */
  protected onEnd(error: ImageError | undefined): void {
    this.#error = error;
    this.#finished = true;
    if (error || !this.#init) return;
    this.#painter ??= new ChannelPainter(this.#init);
    this.#painter.finish();
  }
}
