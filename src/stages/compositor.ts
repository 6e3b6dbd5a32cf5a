import { blendOnto } from '../pixels/blend.js';
import { Canvas } from '../pixels/canvas.js';
import { bandsOf, intersection, type Rect, type Size, union, wholeOf } from '../pixels/geometry.js';
import { isOpaque } from '../pixels/inspect.js';
import { type Pixels, padPalette, slicePixels, withCoveringPalette } from '../pixels/pixels.js';
import { type ImageEvent, pixelsEvent } from '../protocol/events.js';

/** How a stored frame meets the canvas. */
export interface FramePlan {
  /** May overhang the canvas. */
  rect: Rect;
  /** Draw over the canvas, rather than replace it. */
  blend: boolean;
  /** What becomes of `rect` before the next frame. */
  dispose: 'keep' | 'clear' | 'restore';
  duration: number;
}

/** Disposal and blending as browsers do them, for GIF, APNG and WebP. */
export class Compositor {
  readonly #canvas: Canvas;
  /** The first frame, which reaches the canvas only if there is a second. */
  readonly #unpainted: Pixels[] = [];
  #index = 0;
  /** The area that the last frame's disposal changes, and its pixels unless it is cleared. */
  #disposal: { area: Rect; pixels?: Pixels } | undefined;

  constructor(size: Size) {
    this.#canvas = new Canvas(size);
  }

  get frameCount(): number {
    return this.#index;
  }

  /** The events of one frame. `stored` gives its own pixels; after the first frame, from the top. */
  async *frame(plan: FramePlan, stored: AsyncIterable<ImageEvent> | Iterable<ImageEvent>): AsyncGenerator<ImageEvent> {
    const area = intersection(plan.rect, wholeOf(this.#canvas));
    if (this.#index === 0) {
      this.#disposal = area && plan.dispose !== 'keep' ? { area } : undefined;
      yield* this.#passThrough(stored);
    } else {
      yield* this.#composite(plan, area, stored);
    }
    yield { type: 'frame', index: this.#index++, duration: plan.duration };
  }

  /** Drawing over an empty canvas changes nothing, so the first frame keeps its palette and its passes. */
  async *#passThrough(stored: AsyncIterable<ImageEvent> | Iterable<ImageEvent>): AsyncGenerator<ImageEvent> {
    for await (const event of stored) {
      if (event.type === 'pixels') this.#unpainted.push(event);
      if (event.type === 'pass') this.#catchUp(); // Rather than hold every preview.
      yield event;
    }
  }

  async *#composite(
    plan: FramePlan,
    area: Rect | undefined,
    stored: AsyncIterable<ImageEvent> | Iterable<ImageEvent>,
  ): AsyncGenerator<ImageEvent> {
    const canvas = this.#canvas;
    this.#catchUp();
    const disposed = this.#disposal;
    if (disposed?.pixels) canvas.paint(disposed.pixels);
    else if (disposed) canvas.clear(disposed.area);
    this.#disposal =
      area && plan.dispose !== 'keep'
        ? { area, pixels: plan.dispose === 'restore' ? canvas.snapshot(area) : undefined }
        : undefined;

    const changed = area ? union(disposed?.area, area) : disposed?.area;
    let sent = changed?.y ?? 0;
    function* sendAbove(row: number): Generator<ImageEvent> {
      if (!changed) return;
      for (const band of bandsOf({ ...changed, y: sent, height: row - sent })) yield pixelsEvent(canvas.snapshot(band));
      sent = row;
    }

    for await (const event of stored) {
      if (event.type !== 'pixels') yield event;
      const visible = event.type === 'pixels' && area && intersection(event, area);
      if (!visible) continue;
      const pixels = slicePixels(event, visible);
      // Padding the palette is quicker than looking for an index that needs it.
      if (pixels.encoding === 'indexed' && pixels.palette.length < 256) pixels.palette = padPalette(pixels.palette);
      if (plan.blend && (pixels.encoding === 'indexed' || !isOpaque(pixels))) blendOnto(canvas, pixels);
      else canvas.paint(pixels);
      yield* sendAbove(visible.y + visible.height);
    }
    if (changed) yield* sendAbove(changed.y + changed.height);
  }

  #catchUp(): void {
    for (const pixels of this.#unpainted.splice(0)) this.#canvas.paint(withCoveringPalette(pixels));
  }
}
