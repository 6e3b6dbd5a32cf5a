import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import { areaOf, BAND_PIXELS, rowsPerBand } from '../../../src/pixels/geometry.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent, warning } from '../../../src/protocol/events.js';
import { Deinterlacer, ONE_PASS, type Pass } from '../interlace.js';
import type { GifFrame } from './blocks.js';

/** GIF89a appendix E */
const PASSES: readonly Pass[] = [
  { x: 0, y: 0, dx: 1, dy: 8 },
  { x: 0, y: 4, dx: 1, dy: 8 },
  { x: 0, y: 2, dx: 1, dy: 4 },
  { x: 0, y: 1, dx: 1, dy: 2 },
];

/** Takes the indices of one frame, and gives its rows at their place on the canvas. */
export class FrameRows {
  readonly deinterlacer: Deinterlacer;
  readonly #frame: GifFrame;
  /** Those of an unfinished row. */
  readonly #indices = new ByteQueue();
  #isShort = false;

  constructor(frame: GifFrame) {
    this.#frame = frame;
    this.deinterlacer = new Deinterlacer(frame.rect, frame.interlaced ? PASSES : ONE_PASS);
  }

  get isDone(): boolean {
    return this.#isShort || !this.deinterlacer.wanted;
  }

  /** Rows are views of `indices`. */
  *add(indices: Uint8Array): Generator<ImageEvent> {
    this.#indices.adopt(indices);
    for (
      let { wanted } = this.deinterlacer;
      wanted && this.#indices.length >= wanted.width;
      { wanted } = this.deinterlacer
    ) {
      const { width, height } = wanted;
      const rows = Math.min(height, rowsPerBand(width), Math.floor(this.#indices.length / width));
      yield* this.deinterlacer.add(this.#take(width, rows));
    }
  }

  /** Browsers leave missing pixels undrawn. */
  *endEarly(): Generator<ImageEvent> {
    const { rect, interlaced, transparentIndex = 0 } = this.#frame;
    const y = rect.y + (this.deinterlacer.wanted?.y ?? 0);
    if (!interlaced && this.#indices.length > 0)
      yield pixelsEvent(this.#take(this.#indices.length, 1), { x: rect.x, y });
    const padding = new Uint8Array(interlaced ? Math.min(areaOf(rect), BAND_PIXELS) : 0).fill(transparentIndex);
    while (interlaced && !this.isDone) yield* this.add(padding);
    this.#isShort = true;
    yield warning('A GIF frame has fewer pixels than its size needs');
  }

  #take(width: number, height: number): Pixels {
    const data = this.#indices.take(width * height);
    return { x: 0, y: 0, width, height, encoding: 'indexed', data, palette: this.#frame.palette };
  }
}
