import { Canvas } from '../pixels/canvas.js';
import { areaOf, bandsOf, type Rect, union, wholeOf } from '../pixels/geometry.js';
import { indexGrays } from '../pixels/gray.js';
import { type Pixels, withCoveringPalette } from '../pixels/pixels.js';
import { recycle } from '../pixels/recycle.js';
import { type ImageEvent, type InitEvent, pixelsEvent } from '../protocol/events.js';
import { Filter } from './filter.js';
import { Resampler } from './resampler.js';
import type { Scaling } from './scaling.js';

/** An image's header, and what it is scaled to. */
export interface Reducing {
  init: InitEvent;
  scaling: Scaling;
}

export const rescaling = { name: 'scale', open: (reducing: Reducing) => new Scaler(reducing) };

/** For a decoder that may have a scaler. Pixels must have buffers of their own, which are freed once they are scaled. */
export function* scaledBy(scaler: Scaler | undefined, events: Iterable<ImageEvent>): Generator<ImageEvent | undefined> {
  if (!scaler) return yield* events;
  for (const event of events) {
    yield* scaler.push(event.type === 'pixels' ? withCoveringPalette(event) : event);
    if (event.type === 'pixels') recycle(event.data);
  }
}

/** Takes the events after `init`, and gives scaled ones. A `topDown` image takes flat memory, and any other a canvas. */
export class Scaler {
  readonly #init: InitEvent;
  readonly #filter: Filter;
  readonly #canvas: Canvas;
  readonly #resampler: Resampler;
  /** What has been painted on the canvas and not yet scaled. */
  #dirty: Rect | undefined;
  /** The header's promises hold for the first frame alone. */
  #opaque: boolean;

  constructor({ init, scaling }: Reducing) {
    this.#init = init;
    this.#filter = new Filter(init, scaling);
    this.#canvas = new Canvas(init);
    this.#opaque = !init.info.hasAlpha;
    this.#resampler = new Resampler(this.#filter);
    this.#resampler.begin(wholeOf(scaling), this.#opaque);
  }

  *push(event: ImageEvent): Generator<ImageEvent | undefined> {
    if (event.type !== 'pixels') {
      yield* this.flush();
      if (event.type === 'frame') this.#opaque = false;
      return yield event;
    }
    if (this.#init.info.topDown) return yield* this.#resample(event);
    this.#canvas.paint(event);
    this.#dirty = union(this.#dirty, event);
    // The filter reads a margin around the area. Waiting until that is the smaller part keeps the work linear.
    const target = this.#filter.affectedBy(this.#dirty);
    if (target && areaOf(this.#filter.sourceOf(target)) <= 2 * areaOf(this.#dirty)) yield* this.flush();
  }

  /** What `push` has held back. */
  *flush(): Generator<ImageEvent | undefined> {
    const target = this.#dirty && this.#filter.affectedBy(this.#dirty);
    this.#dirty = undefined;
    if (!target) return;
    this.#resampler.begin(target, this.#opaque);
    for (const band of bandsOf({ ...this.#filter.sourceOf(target), x: 0, width: this.#canvas.width })) {
      yield* this.#resample(this.#canvas.view(band));
      yield;
    }
  }

  close(): void {
    this.#resampler.close();
    this.#canvas.recycle();
  }

  *#resample(band: Pixels): Generator<ImageEvent> {
    const isGray = this.#opaque && this.#init.info.colorType === 'gray';
    for (const pixels of this.#resampler.push(band)) {
      yield pixelsEvent(isGray && pixels.encoding === 'rgba' ? indexGrays(pixels) : pixels);
    }
  }
}
