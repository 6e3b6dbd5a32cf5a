import type { Rect } from '../pixels/geometry.js';
import { areaOf, bandsOf, wholeOf } from '../pixels/geometry.js';
import type { Pixels, Samples } from '../pixels/pixels.js';
import { allocateLike, bytesOf, directPixels, toSamples } from '../pixels/pixels.js';
import type { Workspace } from '../wasm/kernel.js';
import type { Filter } from './filter.js';
import { type Api, kernel } from './resample.generated.js';

const LINE_PIXEL_BYTES = 8;
const CELL_BYTES = 16;

/**
 * Scales an image from rows that come in order. It holds only the rows under the filter, premultiplied, so that a
 * transparent pixel lends no colour to its neighbours.
 */
export class Resampler {
  readonly #filter: Filter;
  readonly #space: Workspace<Api> = kernel.open();
  /** Lines in the ring, and the bytes from one to the next. */
  readonly #slots: number;
  readonly #stride: number;
  /** Addresses in the kernel's memory. `ring` has the last rows of cells, and `cells` the sums of the one that is filling. */
  readonly #at: Record<'firsts' | 'acrossWeights' | 'downWeights' | 'ring' | 'cells' | 'line' | 'row', number>;
  readonly #downWeights: Int16Array;
  #target: Rect;
  #opaque = false;
  #nextRow = 0;

  /** It makes the whole scaled image, unless `begin` says otherwise. */
  constructor(filter: Filter) {
    const { across, down } = filter;
    const space = this.#space;
    this.#filter = filter;
    this.#target = wholeOf(filter);
    this.#slots = down.taps + (down.taps & 1);
    const { width } = filter.sourceOf(this.#target);
    const cells = Math.ceil(width / across.cellSize);
    // An odd number of cache lines keeps the lines of the ring out of each other's way.
    this.#stride = (Math.ceil(cells / 8) | 1) * 8 * LINE_PIXEL_BYTES;
    this.#at = {
      firsts: space.store(across.first),
      acrossWeights: space.store(across.weights),
      downWeights: space.allocate(2 * this.#slots),
      ring: space.allocate(this.#slots * this.#stride),
      cells: space.allocate(cells * CELL_BYTES),
      line: space.allocate((width + 8) * LINE_PIXEL_BYTES),
      row: space.allocate(Math.max(width, filter.width) * LINE_PIXEL_BYTES),
    };
    this.#downWeights = new Int16Array(space.bytes.buffer, this.#at.downWeights, this.#slots);
    space.view(this.#at.cells, cells * CELL_BYTES).fill(0);
  }

  /** Starts on one rectangle of the scaled image. With `opaque`, alpha is not read, and the result has none. */
  begin(target: Rect, opaque: boolean): void {
    this.#target = target;
    this.#opaque = opaque;
    this.#nextRow = target.y;
  }

  /** Takes the next rows, which must span the columns that the target draws on, and yields the bands that they complete. */
  *push(pixels: Pixels): Generator<Pixels> {
    const source = this.#filter.sourceOf(this.#target);
    const samples = toSamples(pixels);
    const bottom = source.y + source.height;
    let y = Math.max(pixels.y, source.y);
    const complete = this.#filter.down.countFrom(Math.min(pixels.y + pixels.height, bottom));
    const end = Math.min(complete, this.#target.y + this.#target.height);

    const addRowsAbove = (row: number): void => {
      for (; y < row; y++) {
        const start = 4 * ((y - pixels.y) * pixels.width + source.x - pixels.x);
        this.#addRow(samples.subarray(start, start + 4 * source.width), y, y + 1 === bottom);
      }
    };
    for (const band of bandsOf({ ...this.#target, y: this.#nextRow, height: end - this.#nextRow })) {
      const data = allocateLike(samples, 4 * areaOf(band));
      const bytes = bytesOf(data);
      for (let row = 0; row < band.height; row++) {
        addRowsAbove(this.#filter.down.endOf(this.#nextRow));
        const made = this.#makeRow(this.#nextRow++, data.BYTES_PER_ELEMENT, source.width);
        bytes.set(made, row * made.length);
      }
      yield directPixels(band, data);
    }
    addRowsAbove(Math.min(pixels.y + pixels.height, bottom));
  }

  close(): void {
    this.#space.close();
  }

  #addRow(samples: Samples, y: number, isLast: boolean): void {
    const { across, down } = this.#filter;
    const { api } = this.#space;
    const { ring, cells, line, row } = this.#at;
    const pixels = samples.length / 4;
    const slot = ring + (Math.floor(y / down.cellSize) % this.#slots) * this.#stride;
    const widen = samples.BYTES_PER_ELEMENT === 1 ? api.widenBytes : api.widenShorts;
    const hasCells = across.cellSize * down.cellSize > 1;
    this.#space.bytes.set(samples instanceof Uint8Array ? samples : bytesOf(samples), row);
    widen(row, pixels, this.#opaque, hasCells ? line : slot);
    if (!hasCells) return;
    api.addToCells(line, pixels, across.cellSize, cells);
    const rows = (y % down.cellSize) + 1;
    if (rows === down.cellSize || isLast) api.takeCells(cells, Math.ceil(pixels / across.cellSize), rows, slot);
  }

  #makeRow(y: number, sampleBytes: number, sourceWidth: number): Uint8Array {
    const { across, down } = this.#filter;
    const { api } = this.#space;
    const { firsts, acrossWeights, downWeights, ring, line, row } = this.#at;
    const { x, width } = this.#target;
    // The lines stay where they are in the ring, and the weights turn.
    for (let tap = 0; tap < this.#slots; tap++) {
      this.#downWeights[(down.first[y] + tap) % this.#slots] = down.weights[y * down.stride + tap];
    }
    api.filterDown(ring, this.#stride, downWeights, this.#slots, Math.ceil(sourceWidth / across.cellSize), line);
    const lineFromZero = line - across.first[x] * LINE_PIXEL_BYTES;
    const weights = acrossWeights + 2 * x * across.stride;
    api.filterAcross(lineFromZero, firsts + 4 * x, weights, across.stride, width, row);
    (sampleBytes === 1 ? api.narrowToBytes : api.narrowToShorts)(row, width);
    return this.#space.view(row, 4 * width * sampleBytes);
  }
}
