import { TimeSlice } from '../async/time-slice.js';
import { Canvas } from '../pixels/canvas.js';
import type { Size } from '../pixels/geometry.js';
import { areaOf, bandsOf, type Rect, union, wholeOf } from '../pixels/geometry.js';
import { indexGrays } from '../pixels/gray.js';
import { type Pixels, splitIntoBands } from '../pixels/pixels.js';
import { type ImageEvent, type InitEvent, pixelsEvent } from '../protocol/events.js';
import { Filter } from '../scaling/filter.js';
import { Resampler } from '../scaling/resampler.js';
import type { Scaling } from '../scaling/scaling.js';

/** The events of the scaled image. A `topDown` one takes flat memory, and any other a canvas of the source's size. */
export async function* scaled(
  events: AsyncIterable<ImageEvent>,
  scalingOf: (init: InitEvent) => Scaling | undefined | Promise<Scaling | undefined>,
): AsyncGenerator<ImageEvent> {
  let scaler: Scaler | undefined;
  try {
    for await (const event of events) {
      if (event.type === 'init') {
        const scaling = await scalingOf(event);
        if (scaling) scaler = new Scaler(event, scaling);
        yield scaler?.header ?? event;
      } else {
        yield* scaler?.take(event) ?? [event];
      }
    }
    yield* scaler?.flush() ?? [];
  } catch (error) {
    yield* scaler?.flush() ?? [];
    throw error;
  } finally {
    scaler?.close();
  }
}

class Scaler {
  readonly header: InitEvent;
  readonly #filter: Filter;
  readonly #canvas: Canvas;
  readonly #slice = new TimeSlice();
  readonly #resampler: Resampler;
  /** What has been painted on the canvas and not yet scaled. */
  #dirty: Rect | undefined;
  /** The header's promises hold for the first frame alone. */
  #opaque: boolean;

  constructor(init: InitEvent, scaling: Scaling) {
    this.header = scaledHeader(init, scaling);
    this.#filter = new Filter(init, scaling);
    this.#canvas = new Canvas(init);
    this.#opaque = !init.info.hasAlpha;
    this.#resampler = new Resampler(this.#filter);
    this.#resampler.begin(wholeOf(scaling), this.#opaque);
  }

  async *take(event: ImageEvent): AsyncGenerator<ImageEvent> {
    if (event.type !== 'pixels') {
      yield* this.flush();
      if (event.type === 'frame') this.#opaque = false;
      yield event;
    } else if (this.header.info.topDown) {
      yield* this.#resample(splitIntoBands(event));
    } else {
      this.#canvas.paint(event);
      this.#dirty = union(this.#dirty, event);
      // The filter reads a margin around the area. Waiting until that is the smaller part keeps the work linear.
      const target = this.#filter.affectedBy(this.#dirty);
      if (target && areaOf(this.#filter.sourceOf(target)) <= 2 * areaOf(this.#dirty)) yield* this.flush();
    }
  }

  async *flush(): AsyncGenerator<ImageEvent> {
    const target = this.#dirty && this.#filter.affectedBy(this.#dirty);
    this.#dirty = undefined;
    if (!target) return;
    const wholeRows = { ...this.#filter.sourceOf(target), x: 0, width: this.#canvas.width };
    const bands = Array.from(bandsOf(wholeRows), (band) => this.#canvas.view(band));
    this.#resampler.begin(target, this.#opaque);
    yield* this.#resample(bands);
  }

  close(): void {
    this.#resampler.close();
    this.#canvas.recycle();
  }

  async *#resample(bands: Iterable<Pixels>): AsyncGenerator<ImageEvent> {
    const gray = this.#opaque && this.header.info.colorType === 'gray';
    for (const band of bands) {
      for (const pixels of this.#resampler.push(band)) {
        yield pixelsEvent(gray && pixels.encoding === 'rgba' ? indexGrays(pixels) : pixels);
      }
      if (this.#slice.spent) await this.#slice.renew();
    }
  }
}

/** Mixing pixels leaves any palette, and any depth under 8 bits. */
export function scaledHeader({ info }: InitEvent, { width, height }: Size): InitEvent {
  const colorType = info.colorType === 'gray' ? 'gray' : 'rgb';
  return { type: 'init', width, height, info: { ...info, colorType, bitDepth: Math.max(8, info.bitDepth) } };
}
