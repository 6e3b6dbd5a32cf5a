import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { areaOf, rowsPerBand, type Size } from '../../../src/pixels/geometry.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { corrupt } from '../../../src/protocol/errors.js';
import { type ImageEvent, pixelsEvent, warning } from '../../../src/protocol/events.js';
import type { Offloaded } from '../../../src/threads/task.js';
import { type Pass, PREVIEW_DELAY_MS, type RowSource, readPasses } from '../interlace.js';
import type { GifFrame } from './blocks.js';
import type { LzwDecoder, LzwStart, LzwState } from './lzw.js';
import type { SubBlocks } from './sub-blocks.js';

/** GIF89a appendix E */
const PASSES: readonly Pass[] = [
  { x: 0, y: 0, dx: 1, dy: 8 },
  { x: 0, y: 4, dx: 1, dy: 8 },
  { x: 0, y: 2, dx: 1, dy: 4 },
  { x: 0, y: 1, dx: 1, dy: 2 },
];

/** The rows of one frame, as its LZW data arrives. */
export class FrameData implements RowSource {
  readonly #reader: ByteReader;
  readonly #blocks: SubBlocks;
  readonly #lzw: Offloaded<LzwDecoder>;
  readonly #frame: GifFrame;
  /** Those that no row has taken yet. */
  readonly #indices = new ByteQueue();
  #start: LzwStart | undefined;
  /** The indices of the data that the decoder is at. */
  #coming: AsyncGenerator<Uint8Array, LzwState> | undefined;
  #state: LzwState = 'going';
  #isShort = false;

  constructor(reader: ByteReader, blocks: SubBlocks, lzw: Offloaded<LzwDecoder>, frame: GifFrame, minCodeSize: number) {
    if (minCodeSize < 1 || minCodeSize > 8) throw corrupt(`A GIF frame has the invalid code size ${minCodeSize}`);
    this.#reader = reader;
    this.#blocks = blocks;
    this.#lzw = lzw;
    this.#frame = frame;
    this.#start = { minCodeSize, pixels: areaOf(frame.rect) };
  }

  /** Ends with the last pixel, without waiting for the bytes after it. Browsers leave missing pixels undrawn. */
  async *pixels(previews: boolean): AsyncGenerator<ImageEvent> {
    const { rect, interlaced } = this.#frame;
    if (rect.width === 0 || rect.height === 0) return;
    yield* interlaced ? readPasses(this, rect, PASSES, previews) : this.#plainRows();
    if (this.#isShort) yield warning('A GIF frame has fewer pixels than its size needs');
  }

  async isWaiting(): Promise<boolean> {
    const { width } = this.#frame.rect;
    await this.#decodeWhatHasCome(width);
    return this.#indices.length < width && this.#state === 'going' && this.#reader.stalls(PREVIEW_DELAY_MS);
  }

  async read({ width, height }: Size, y: number): Promise<Pixels | undefined> {
    const indices = this.#indices;
    const wanted = width * Math.min(height - y, rowsPerBand(width));
    await this.#decodeWhatHasCome(wanted);
    if (indices.length < width && this.#state === 'invalid') throw corrupt('A GIF frame has an invalid LZW code');
    if (indices.length < width && this.#state === 'going') await this.#reader.lookAhead(1);
    if (indices.length < wanted && this.#state === 'ended') {
      this.#isShort = true;
      const { interlaced, transparentIndex = 0 } = this.#frame;
      if (interlaced) indices.append(new Uint8Array(wanted - indices.length).fill(transparentIndex));
    }
    const rows = Math.floor(Math.min(indices.length, wanted) / width);
    return rows > 0 ? this.#take(y, width, rows) : undefined;
  }

  /** Goes on until there are `count` indices, or the source would make it wait. */
  async #decodeWhatHasCome(count: number): Promise<void> {
    while (this.#indices.length < count && this.#state === 'going' && (this.#coming || this.#reader.buffered > 0)) {
      this.#coming ??= this.#lzw.stream('push', this.#blocks.take(), this.#start);
      this.#start = undefined;
      const next = await this.#coming.next();
      if (!next.done) {
        this.#indices.adopt(next.value);
        continue;
      }
      this.#coming = undefined;
      this.#state = next.value === 'going' && this.#blocks.ended ? 'ended' : next.value;
    }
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
    if (this.#isShort && this.#indices.length > 0) yield place(this.#take(y, this.#indices.length, 1));
  }

  #take(y: number, width: number, height: number): Pixels {
    const data = this.#indices.take(width * height);
    return { x: 0, y, width, height, encoding: 'indexed', data, palette: this.#frame.palette };
  }
}
