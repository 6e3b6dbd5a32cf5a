import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { rowsPerBand, type Size } from '../../../src/pixels/geometry.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent, warning } from '../../../src/protocol/events.js';
import { type Pass, PREVIEW_DELAY_MS, type RowSource, readPasses } from '../interlace.js';
import type { GifFrame } from './blocks.js';
import type { LzwDecoder } from './lzw.js';
import type { SubBlocks } from './sub-blocks.js';

/** GIF89a appendix E */
const PASSES: readonly Pass[] = [
  { x: 0, y: 0, dx: 1, dy: 8 },
  { x: 0, y: 4, dx: 1, dy: 8 },
  { x: 0, y: 2, dx: 1, dy: 4 },
  { x: 0, y: 1, dx: 1, dy: 2 },
];

/** The rows of one frame, as its LZW data arrives. They are good until the next frame, unless `keeps` has them copied. */
export class FrameData implements RowSource {
  readonly #reader: ByteReader;
  readonly #blocks: SubBlocks;
  readonly #lzw: LzwDecoder;
  readonly #frame: GifFrame;
  readonly #keeps: boolean;
  /** Indices that have been handed out. */
  #used = 0;
  #isShort = false;

  constructor(reader: ByteReader, blocks: SubBlocks, lzw: LzwDecoder, frame: GifFrame, keeps: boolean) {
    this.#keeps = keeps;
    this.#reader = reader;
    this.#blocks = blocks;
    this.#lzw = lzw;
    this.#frame = frame;
  }

  /** Ends with the last pixel, without waiting for the bytes after it. Browsers leave missing pixels undrawn. */
  async *pixels(previews: boolean): AsyncGenerator<ImageEvent> {
    const { rect, interlaced } = this.#frame;
    if (rect.width === 0 || rect.height === 0) return;
    yield* interlaced ? readPasses(this, rect, PASSES, previews) : this.#plainRows();
    if (this.#isShort) yield warning('A GIF frame has fewer pixels than its size needs');
  }

  async isWaiting(): Promise<boolean> {
    const caughtUp = !this.#lzw.hasInput && this.#reader.buffered === 0 && this.#unused < this.#frame.rect.width;
    return caughtUp && this.#reader.stalls(PREVIEW_DELAY_MS);
  }

  async read({ width, height }: Size, y: number): Promise<Pixels | undefined> {
    const lzw = this.#lzw;
    const wanted = this.#used + width * Math.min(height - y, rowsPerBand(width));
    if (this.#unused < width && !lzw.hasInput && lzw.state !== 'invalid' && !this.#exhausted)
      await this.#reader.lookAhead(1);
    while (lzw.length < wanted && !this.#exhausted) {
      if (!lzw.hasInput) lzw.refill((space) => this.#blocks.takeInto(space));
      if (lzw.state === 'invalid' ? this.#unused >= width : !lzw.hasInput) break;
      lzw.decode(wanted);
    }
    if (lzw.length < wanted && this.#exhausted) {
      this.#isShort = true;
      if (this.#frame.interlaced) lzw.pad(wanted, this.#frame.transparentIndex ?? 0);
    }
    const rows = Math.floor((Math.min(lzw.length, wanted) - this.#used) / width);
    return rows > 0 ? this.#take(y, width, rows) : undefined;
  }

  get #unused(): number {
    return this.#lzw.length - this.#used;
  }

  get #exhausted(): boolean {
    return this.#lzw.state === 'ended' || (this.#blocks.ended && !this.#lzw.hasInput && this.#lzw.state !== 'invalid');
  }

  async *#plainRows(): AsyncGenerator<ImageEvent> {
    const { rect } = this.#frame;
    const place = (pixels: Pixels): ImageEvent => pixelsEvent({ ...pixels, x: rect.x, y: rect.y + pixels.y });
    let y = 0;
    while (y < rect.height && !this.#isShort) {
      const rows = await this.read(rect, y);
      if (rows) yield place(rows);
      y += rows?.height ?? 0;
    }
    if (this.#isShort && this.#unused > 0) yield place(this.#take(y, this.#unused, 1));
  }

  #take(y: number, width: number, height: number): Pixels {
    const data = this.#lzw.indices(this.#used, width * height);
    this.#used += data.length;
    return {
      x: 0,
      y,
      width,
      height,
      encoding: 'indexed',
      data: this.#keeps ? data.slice() : data,
      palette: this.#frame.palette,
    };
  }
}
