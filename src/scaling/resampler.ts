import { type Rect, rowsPerBand } from '../pixels/geometry.js';
import { allocateLike, directPixels, type Pixels, type Samples, toSamples } from '../pixels/pixels.js';
import type { FilterAxis } from './filter-axis.js';
import type { Filter } from './scaling.js';

/**
 * Makes one rectangle of a scaled image from source rows that come in order. It holds only the rows under the
 * filter, premultiplied, so that a transparent pixel lends no colour to its neighbours.
 */
export class Resampler {
  readonly #filter: Filter;
  readonly #target: Rect;
  readonly #source: Rect;
  readonly #opaque: boolean;
  /** The sums of the row of cells that is filling. */
  readonly #cells: Float32Array;
  /** The last rows of cells, filtered across, as a ring. */
  readonly #lines: Float32Array[];
  readonly #sums: Float32Array;
  #nextRow: number;

  /** With `opaque`, alpha is not read, and the result has none. */
  constructor(filter: Filter, target: Rect, opaque: boolean) {
    this.#filter = filter;
    this.#target = target;
    this.#source = filter.sourceOf(target);
    this.#opaque = opaque;
    this.#cells = new Float32Array(4 * Math.ceil(this.#source.width / filter.across.cellSize));
    this.#lines = Array.from({ length: filter.down.taps }, () => new Float32Array(4 * target.width));
    this.#sums = new Float32Array(4 * target.width);
    this.#nextRow = target.y;
  }

  /** Takes the next rows, which must span the source's columns, and yields the bands that they complete. */
  *push(pixels: Pixels): Generator<Pixels> {
    const { across, down } = this.#filter;
    const source = this.#source;
    const samples = toSamples(pixels);
    const bottom = source.y + source.height;
    const rows: Samples[] = [];
    for (let y = Math.max(pixels.y, source.y); y < Math.min(pixels.y + pixels.height, bottom); y++) {
      const start = 4 * ((y - pixels.y) * pixels.width + source.x - pixels.x);
      addRow(samples.subarray(start, start + 4 * source.width), across.cellSize, this.#opaque, this.#cells);
      if ((y + 1) % down.cellSize !== 0 && y + 1 < bottom) continue;

      const line = Math.floor(y / down.cellSize);
      filterAcross(this.#cells, across, this.#target.x, 1 / ((y % down.cellSize) + 1), this.#lines[line % down.taps]);
      this.#cells.fill(0);
      while (
        this.#nextRow < this.#target.y + this.#target.height &&
        down.first[this.#nextRow] + down.taps <= line + 1
      ) {
        rows.push(this.#filterDown(this.#nextRow++, samples));
        if (rows.length === rowsPerBand(this.#target.width)) yield this.#bandOf(rows.splice(0));
      }
    }
    if (rows.length > 0) yield this.#bandOf(rows);
  }

  #filterDown(y: number, like: Samples): Samples {
    const { first, weights, taps } = this.#filter.down;
    const sums = this.#sums.fill(0);
    for (let tap = 0; tap < taps; tap++) {
      addWeighted(this.#lines[(first[y] + tap) % taps], weights[y * taps + tap], sums);
    }
    return toStraight(sums, allocateLike(like, sums.length));
  }

  #bandOf(rows: Samples[]): Pixels {
    const data = allocateLike(rows[0], rows.length * rows[0].length);
    for (const [i, row] of rows.entries()) data.set(row, i * row.length);
    return directPixels({ ...this.#target, y: this.#nextRow - rows.length, height: rows.length }, data);
  }
}

/** Adds the premultiplied mean of each run of `cellSize` pixels to its cell, on a scale from 0 to 1. */
function addRow(row: Samples, cellSize: number, opaque: boolean, cells: Float32Array): void {
  const max = 256 ** row.BYTES_PER_ELEMENT - 1;
  for (let at = 0, cell = 0; at < row.length; cell += 4) {
    const end = Math.min(row.length, at + 4 * cellSize);
    const scale = 4 / ((end - at) * (opaque ? max : max * max));
    let red = 0;
    let green = 0;
    let blue = 0;
    let coverage = 0;
    for (; at < end; at += 4) {
      const alpha = opaque ? 1 : row[at + 3];
      red += row[at] * alpha;
      green += row[at + 1] * alpha;
      blue += row[at + 2] * alpha;
      coverage += alpha;
    }
    cells[cell] += red * scale;
    cells[cell + 1] += green * scale;
    cells[cell + 2] += blue * scale;
    cells[cell + 3] += coverage * max * scale;
  }
}

function filterAcross(
  cells: Float32Array,
  { first, weights, taps }: FilterAxis,
  left: number,
  scale: number,
  line: Float32Array,
): void {
  for (let x = left, to = 0; to < line.length; x++, to += 4) {
    let red = 0;
    let green = 0;
    let blue = 0;
    let alpha = 0;
    for (let tap = x * taps, end = tap + taps, at = 4 * (first[x] - first[left]); tap < end; tap++, at += 4) {
      const weight = weights[tap];
      red += cells[at] * weight;
      green += cells[at + 1] * weight;
      blue += cells[at + 2] * weight;
      alpha += cells[at + 3] * weight;
    }
    line[to] = red * scale;
    line[to + 1] = green * scale;
    line[to + 2] = blue * scale;
    line[to + 3] = alpha * scale;
  }
}

function addWeighted(line: Float32Array, weight: number, sums: Float32Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] += line[i] * weight;
}

function toStraight(sums: Float32Array, row: Samples): Samples {
  const max = 256 ** row.BYTES_PER_ELEMENT - 1;
  for (let i = 0; i < row.length; i += 4) {
    const alpha = sums[i + 3] * max;
    if (alpha < 0.5) continue;
    const scale = max / sums[i + 3];
    for (let c = i; c < i + 3; c++) row[c] = Math.max(0, Math.min(max, sums[c] * scale + 0.5));
    row[i + 3] = Math.min(max, alpha + 0.5);
  }
  return row;
}
