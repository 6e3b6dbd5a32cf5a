import type { PngLayout } from '../../../src/containers/png.js';
import { Filter, kernel } from './scanlines.generated.js';

/** No filter suits text and dither, whose repeats deflate finds by itself. Up suits ramps, and Paeth photos. */
export const FILTERS = [Filter.none, Filter.up, Filter.paeth];

/** A sample is runs of rows, since deflate gains much from the rows just above. */
const SAMPLE = { run: 4, every: 32, leastBytes: 8192 };
const VECTOR_BYTES = 16;

/** Filters a picture's bands, which come from the top. */
export class ScanlineFilter {
  readonly #space = kernel.open();
  readonly #width: number;
  readonly #pixelBytes: number;
  readonly #storedBytes: number;
  readonly #rowBytes: number;
  readonly #offsets: number;
  /** The band as it is stored, after the last row of the band before. */
  readonly #rows: number;
  #height = 0;

  constructor(width: number, mostRows: number, { gray, alpha, deep }: PngLayout) {
    const channels = [...(gray ? [1] : [0, 1, 2]), ...(alpha ? [3] : [])];
    const offsets = deep ? channels.flatMap((channel) => [2 * channel + 1, 2 * channel]) : channels;
    this.#width = width;
    this.#pixelBytes = deep ? 8 : 4;
    this.#storedBytes = offsets.length;
    this.#rowBytes = width * offsets.length;
    const offsetAt = (i: number): number =>
      offsets[i % offsets.length] + this.#pixelBytes * Math.floor(i / offsets.length);
    this.#offsets = this.#space.store(Uint8Array.from({ length: VECTOR_BYTES }, (_, i) => offsetAt(i)));
    this.#rows = this.#space.allocateZeros((1 + mostRows) * this.#rowBytes + VECTOR_BYTES) + this.#rowBytes;
  }

  /** Takes the next band as RGBA, and gives some of its scanlines under each of `FILTERS`. */
  take(rgba: Uint8Array): Uint8Array[] {
    const [space, rows, rowBytes] = [this.#space, this.#rows, this.#rowBytes];
    const lastRow = rows + (this.#height - 1) * rowBytes;
    space.bytes.copyWithin(rows - rowBytes, lastRow, lastRow + rowBytes);
    const count = rgba.length / this.#pixelBytes;
    const pixels = space.scratch(rgba.length);
    space.write(pixels, rgba);
    space.api.pickBytes(pixels, count, this.#pixelBytes, this.#offsets, this.#storedBytes, rows);
    this.#height = count / this.#width;

    // The runs lie in the middle of even stretches, since the edge of a picture is seldom like the rest.
    const runs = Math.ceil(Math.max(this.#height / SAMPLE.every, SAMPLE.leastBytes / rowBytes / SAMPLE.run));
    const stretch = this.#height / runs;
    const sample = this.#everyRow().filter((y) => Math.abs(((y + 0.5) % stretch) - stretch / 2) <= SAMPLE.run / 2);
    return FILTERS.map((filter) => this.#filtered(sample, filter));
  }

  /** All scanlines of the last band. */
  lines(filter: number): Uint8Array {
    return this.#filtered(this.#everyRow(), filter);
  }

  close(): void {
    this.#space.close();
  }

  #everyRow(): number[] {
    return Array.from({ length: this.#height }, (_, y) => y);
  }

  #filtered(ys: number[], filter: number): Uint8Array {
    const [space, rowBytes] = [this.#space, this.#rowBytes];
    const length = ys.length * (1 + rowBytes);
    const lines = space.scratch(length);
    for (const [i, y] of ys.entries()) {
      space.api.filterRow(this.#rows + y * rowBytes, rowBytes, this.#storedBytes, filter, lines + i * (1 + rowBytes));
    }
    return space.view(lines, length).slice();
  }
}

export const scanlineFiltering = {
  name: 'scanlineFiltering',
  open: (width: number, mostRows: number, layout: PngLayout) => new ScanlineFilter(width, mostRows, layout),
};
