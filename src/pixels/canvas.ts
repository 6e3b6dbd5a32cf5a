import { areaOf, type Rect, type Size, wholeOf } from './geometry.js';
import {
  allocateLike,
  directPixels,
  type Pixels,
  paintInto,
  type Samples,
  slicePixels,
  toRgba,
  toRgba16,
} from './pixels.js';
import { recycle } from './recycle.js';

/**
 * The picture that a sequence of rectangles makes, in RGBA. It starts transparent black, takes memory only when
 * it is first used, and deepens to 16 bits when such pixels come.
 */
export class Canvas implements Size {
  readonly width: number;
  readonly height: number;
  #samples: Samples | undefined;

  constructor({ width, height }: Size) {
    this.width = width;
    this.height = height;
  }

  /** The canvas's own memory, which later painting changes. */
  get samples(): Samples {
    this.#samples ??= new Uint8Array(this.width * this.height * 4);
    return this.#samples;
  }

  /** The samples of `pixels`, once they and the canvas have the same depth. */
  match(pixels: Pixels): Samples {
    if (this.#samples instanceof Uint16Array) return toRgba16(pixels);
    if (pixels.encoding !== 'rgba16') return toRgba(pixels);
    this.#samples = this.#samples ? toRgba16(this.view()) : allocateLike(pixels.data, this.width * this.height * 4);
    return pixels.data;
  }

  paint(pixels: Pixels): void {
    const source = directPixels(pixels, this.match(pixels));
    paintInto(directPixels(wholeOf(this), this.samples), source);
  }

  clear({ x, y, width, height }: Rect): void {
    for (let row = y; row < y + height; row++) {
      this.#samples?.fill(0, (row * this.width + x) * 4, (row * this.width + x + width) * 4);
    }
  }

  /** Frees the memory, and with it every `view`. */
  recycle(): void {
    if (this.#samples) recycle(this.#samples);
    this.#samples = undefined;
  }

  /** The pixels of `rect`, which later painting may change. */
  view(rect: Rect = wholeOf(this)): Pixels {
    return slicePixels(directPixels(wholeOf(this), this.samples), rect);
  }

  /** The pixels of `rect` as they are now. */
  snapshot(rect: Rect = wholeOf(this)): Pixels {
    const pixels = directPixels(rect, allocateLike(this.samples, 4 * areaOf(rect)));
    paintInto(pixels, directPixels(wholeOf(this), this.samples), rect);
    return pixels;
  }
}

/** The picture that `rectangles` leave on a canvas of `size`. */
export async function paintAll(size: Size, rectangles: AsyncIterable<Pixels>): Promise<Pixels> {
  const canvas = new Canvas(size);
  for await (const pixels of rectangles) canvas.paint(pixels);
  return canvas.view();
}
