import { areaOf, type Size } from '../../../src/pixels/geometry.js';
import { copyPixels } from '../../../src/pixels/pixels.js';
import { corrupt } from '../../../src/protocol/errors.js';
import { type ImageEvent, pixelsEvent } from '../../../src/protocol/events.js';
import { type Reducing, Scaler, scaledBy } from '../../../src/scaling/scaler.js';
import { Compositor } from '../../../src/stages/compositor.js';
import type { GifFrame } from './blocks.js';
import { FrameRows } from './frame-rows.js';
import { LzwDecoder } from './lzw.js';

/** Some of a frame's LZW data. */
export interface Piece {
  /** It comes with the first. */
  start?: { frame: GifFrame; minCodeSize: number };
  data: Uint8Array;
  isLast: boolean;
}

export interface FrameState {
  isDone: boolean;
  hasPreview: boolean;
}

export const frameDecoding = {
  name: 'gif',
  open: (canvas: Size, reducing: Reducing | undefined) => new FrameDecoder(canvas, reducing),
};

/** Takes the data of a GIF's frames in turn, and gives the events of the animation. */
export class FrameDecoder {
  readonly #lzw = new LzwDecoder();
  readonly #compositor: Compositor;
  readonly #scaler: Scaler | undefined;
  #rows: FrameRows | undefined;

  constructor(canvas: Size, reducing: Reducing | undefined) {
    this.#compositor = new Compositor(canvas);
    this.#scaler = reducing && new Scaler(reducing);
  }

  /** A frame is done with its last pixel, whatever data follows. */
  *push({ start, data, isLast }: Piece): Generator<ImageEvent | undefined, FrameState> {
    if (start) {
      this.#lzw.start(start.minCodeSize, areaOf(start.frame.rect));
      this.#compositor.begin(start.frame);
      this.#rows = new FrameRows(start.frame);
    }
    const rows = this.#rows as FrameRows;
    for (const indices of this.#lzw.push(data)) yield* this.#show(rows.add(indices));
    if (!rows.isDone && this.#lzw.state === 'invalid') throw corrupt('A GIF frame has an invalid LZW code');
    if (!rows.isDone && (isLast || this.#lzw.state === 'ended')) yield* this.#show(rows.endEarly());
    if (rows.isDone) yield* scaledBy(this.#scaler, this.#compositor.end());
    return { isDone: rows.isDone, hasPreview: rows.deinterlacer.hasPreview };
  }

  preview(): Generator<ImageEvent | undefined> {
    return this.#show(this.#rows?.deinterlacer.preview() ?? []);
  }

  /** What the scaler has held back of a frame that will not be finished. */
  *salvage(): Generator<ImageEvent | undefined> {
    if (this.#scaler) yield* this.#scaler.flush();
  }

  close(): void {
    this.#lzw.close();
    this.#scaler?.close();
  }

  *#show(stored: Iterable<ImageEvent>): Generator<ImageEvent | undefined> {
    const isFirst = this.#compositor.frameCount === 0;
    for (const event of stored) {
      // The compositor keeps the first frame's rectangles, and passes them on. Each side gets a copy of its own.
      const drawn = this.#compositor.draw(isFirst ? withOwnData(event) : event);
      yield* scaledBy(this.#scaler, isFirst ? Array.from(drawn, withOwnData) : drawn);
      yield;
    }
  }
}

function withOwnData(event: ImageEvent): ImageEvent {
  return event.type === 'pixels' ? pixelsEvent(copyPixels(event)) : event;
}
