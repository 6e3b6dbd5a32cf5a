import { Canvas } from './canvas.js';
import { adjoin, areaOf, type Rect, type Size, union, wholeOf } from './geometry.js';
import { copyPixels, type IndexedPixels, type Pixels, paintInto, slicePixels } from './pixels.js';

/** A canvas that keeps indices for as long as they have one palette and leave no gap, which no index could stand for. */
export class RetainedPicture {
  /** The bounds of all that has been painted. */
  painted: Rect | undefined;
  readonly #canvas: Canvas;
  #indexed: IndexedPixels | undefined;

  constructor(size: Size) {
    this.#canvas = new Canvas(size);
  }

  paint(pixels: Pixels): void {
    const before = this.painted;
    this.painted = union(before, pixels);
    if (!before && pixels.encoding === 'indexed') {
      this.#indexed = { ...pixels, ...wholeOf(this.#canvas), data: new Uint8Array(areaOf(this.#canvas)) };
    }
    const indexed = this.#indexed;
    if (pixels.encoding === 'indexed' && pixels.palette === indexed?.palette && (!before || adjoin(before, pixels))) {
      paintInto(indexed, pixels);
      return;
    }
    if (indexed && before) this.#canvas.paint(slicePixels(indexed, before));
    this.#indexed = undefined;
    this.#canvas.paint(pixels);
  }

  /** The pixels of `rect` as they are now. It must lie inside `painted`. */
  snapshot(rect: Rect): Pixels {
    return this.#indexed ? copyPixels(slicePixels(this.#indexed, rect)) : this.#canvas.snapshot(rect);
  }
}
