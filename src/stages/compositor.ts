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
  #plan: Pick<FramePlan, 'blend' | 'duration'> = { blend: false, duration: 0 };
  /** The rows that this frame changes, and that no event has had. */
  #unsent: Rect | undefined;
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
    this.begin(plan);
    for await (const event of stored) yield* this.draw(event);
    yield* this.end();
  }

  begin(plan: FramePlan): void {
    const canvas = this.#canvas;
    const area = intersection(plan.rect, wholeOf(canvas));
    const disposed = this.#disposal;
    this.#catchUp();
    if (disposed?.pixels) canvas.paint(disposed.pixels);
    else if (disposed) canvas.clear(disposed.area);
    const restores = plan.dispose === 'restore' && this.#index > 0;
    this.#disposal =
      area && plan.dispose !== 'keep' ? { area, pixels: restores ? canvas.snapshot(area) : undefined } : undefined;
    this.#plan = plan;
    if (this.#index > 0) this.#unsent = area ? union(disposed?.area, area) : disposed?.area;
  }

  *draw(event: ImageEvent): Generator<ImageEvent> {
    // Drawing over an empty canvas changes nothing, so the first frame keeps its palette and its passes.
    if (this.#index === 0 && event.type === 'pixels') this.#unpainted.push(event);
    if (event.type === 'pass') this.#catchUp(); // Rather than hold every preview.
    if (this.#index === 0 || event.type !== 'pixels') return yield event;

    const visible = intersection(event, wholeOf(this.#canvas));
    if (!visible) return;
    const pixels = slicePixels(event, visible);
    // Padding the palette is quicker than looking for an index that needs it.
    if (pixels.encoding === 'indexed' && pixels.palette.length < 256) pixels.palette = padPalette(pixels.palette);
    if (this.#plan.blend && (pixels.encoding === 'indexed' || !isOpaque(pixels))) blendOnto(this.#canvas, pixels);
    else this.#canvas.paint(pixels);
    yield* this.#sendAbove(visible.y + visible.height);
  }

  *end(): Generator<ImageEvent> {
    yield* this.#sendAbove(this.#canvas.height);
    yield { type: 'frame', index: this.#index++, duration: this.#plan.duration };
  }

  *#sendAbove(row: number): Generator<ImageEvent> {
    const unsent = this.#unsent;
    if (!unsent) return;
    const height = Math.min(unsent.height, row - unsent.y);
    this.#unsent = { ...unsent, y: unsent.y + height, height: unsent.height - height };
    for (const band of bandsOf({ ...unsent, height })) yield pixelsEvent(this.#canvas.snapshot(band));
  }

  #catchUp(): void {
    for (const pixels of this.#unpainted.splice(0)) this.#canvas.paint(withCoveringPalette(pixels));
  }
}
