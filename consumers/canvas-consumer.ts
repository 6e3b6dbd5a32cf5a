import { toRgba } from '../src/pixels/pixels.js';
import { EventConsumer } from '../src/protocol/event-consumer.js';
import type { ImageEvent } from '../src/protocol/events.js';

/** What is needed of an `HTMLCanvasElement` or an `OffscreenCanvas`. */
export interface CanvasLike {
  width: number;
  height: number;
  getContext(kind: '2d'): {
    createImageData(width: number, height: number): { data: Uint8ClampedArray };
    putImageData(image: { data: Uint8ClampedArray }, x: number, y: number): void;
  } | null;
}

/**
 * Gives a canvas the image's size, and paints each rectangle as it comes. For frames on time, add it to `play`.
 *
 * @example
 * producer.addConsumer(new CanvasConsumer(document.querySelector('canvas')));
 */
export class CanvasConsumer extends EventConsumer {
  readonly #canvas: CanvasLike;

  constructor(canvas: CanvasLike) {
    super();
    this.#canvas = canvas;
  }

  /** @internal */
  protected onEvent(event: ImageEvent): void {
    if (event.type === 'init') Object.assign(this.#canvas, { width: event.width, height: event.height });
    if (event.type !== 'pixels') return;
    const context = this.#canvas.getContext('2d');
    if (!context) throw new Error('The canvas has no 2d context');
    const image = context.createImageData(event.width, event.height);
    image.data.set(toRgba(event));
    context.putImageData(image, event.x, event.y);
  }

  /** @internal */
  protected onEnd(): void {}
}
