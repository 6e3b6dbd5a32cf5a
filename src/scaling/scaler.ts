import { Canvas } from '../pixels/canvas.js';
import { areaOf, bandsOf, type Rect, union, wholeOf } from '../pixels/geometry.js';
import { indexGrays } from '../pixels/gray.js';
import type { Pixels } from '../pixels/pixels.js';
import type { InitEvent } from '../protocol/events.js';
import { Filter } from './filter.js';
import { Resampler } from './resampler.js';
import type { Scaling } from './scaling.js';

export const rescaling = { name: 'scale', open: (init: InitEvent, scaling: Scaling) => new Scaler(init, scaling) };

/** Takes an image's rectangles, and gives scaled ones. A `topDown` image takes flat memory, and any other a canvas. */
export class Scaler {
  readonly #init: InitEvent;
  readonly #filter: Filter;
  readonly #canvas: Canvas;
  readonly #resampler: Resampler;
  /** What has been painted on the canvas and not yet scaled. */
  #dirty: Rect | undefined;
  /** The header's promises hold for the first frame alone. */
  #opaque: boolean;

  constructor(init: InitEvent, scaling: Scaling) {
    this.#init = init;
    this.#filter = new Filter(init, scaling);
    this.#canvas = new Canvas(init);
    this.#opaque = !init.info.hasAlpha;
    this.#resampler = new Resampler(this.#filter);
    this.#resampler.begin(wholeOf(scaling), this.#opaque);
  }

  *take(pixels: Pixels): Generator<Pixels | undefined> {
    if (this.#init.info.topDown) return yield* this.#resample(pixels);
    this.#canvas.paint(pixels);
    this.#dirty = union(this.#dirty, pixels);
    // The filter reads a margin around the area. Waiting until that is the smaller part keeps the work linear.
    const target = this.#filter.affectedBy(this.#dirty);
    if (target && areaOf(this.#filter.sourceOf(target)) <= 2 * areaOf(this.#dirty)) yield* this.flush(false);
  }

  /** What `take` has held back. */
  *flush(endsFrame: boolean): Generator<Pixels | undefined> {
    const target = this.#dirty && this.#filter.affectedBy(this.#dirty);
    this.#dirty = undefined;
    if (target) {
      this.#resampler.begin(target, this.#opaque);
      for (const band of bandsOf({ ...this.#filter.sourceOf(target), x: 0, width: this.#canvas.width })) {
        yield* this.#resample(this.#canvas.view(band));
        yield;
      }
    }
    if (endsFrame) this.#opaque = false;
  }

  close(): void {
    this.#resampler.close();
    this.#canvas.recycle();
  }

  *#resample(band: Pixels): Generator<Pixels> {
    const isGray = this.#opaque && this.#init.info.colorType === 'gray';
    for (const pixels of this.#resampler.push(band)) {
      yield isGray && pixels.encoding === 'rgba' ? indexGrays(pixels) : pixels;
    }
  }
}
