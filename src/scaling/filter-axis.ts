/** A run of pixels along one axis, from `start` up to `end`. */
export interface Span {
  start: number;
  end: number;
}

/** The filter does at least this much of a reduction, and cheap averaging of cells does the rest, as in libvips. */
const FILTERED_SHRINK = 2;
/** The kernel sums a cell's row in 32 bits. */
const MAX_CELL_SIZE = 32_768;
/** What a pixel's weights add up to. */
const WEIGHT_SUM = 1 << 14;
const TABLE_STEPS = 1024;

function clamp(value: number, max: number): number {
  return Math.max(0, Math.min(value, max));
}

function lanczos3(x: number): number {
  if (x === 0) return 1;
  const angle = Math.PI * x;
  return x < 3 ? (3 * Math.sin(angle) * Math.sin(angle / 3)) / angle ** 2 : 0;
}

let lanczosTable: Float32Array | undefined;

/** Two sines for each weight would cost a thumbnail as much as its pixels do. */
function tabledLanczos3(x: number): number {
  lanczosTable ??= Float32Array.from({ length: 4 * TABLE_STEPS }, (_, step) => lanczos3(step / TABLE_STEPS));
  return lanczosTable[(x * TABLE_STEPS + 0.5) | 0];
}

function catmullRom(x: number): number {
  if (x < 1) return (1.5 * x - 2.5) * x * x + 1;
  return x < 2 ? ((2.5 - 0.5 * x) * x - 4) * x + 2 : 0;
}

/** When one axis grows, sharp also resamples the other, half a pixel back: these shares of its neighbours. */
const HALF_PIXEL_BACK = [-2, -1, 0, 1].map((offset) => ({ offset, share: catmullRom(Math.abs(offset + 0.5)) }));
const IN_PLACE = [{ offset: 0, share: 1 }];

interface AxisOptions {
  otherAxisGrows?: boolean;
  maxCellSize?: number;
}

/** A service sees the same few cameras and sizes, and the weights of a photo cost a millisecond or two. */
const KEPT_AXES = 32;
const MOST_KEPT_WEIGHTS = 1 << 16;
const kept = new Map<string, FilterAxis>();

export function filterAxis(...args: ConstructorParameters<typeof FilterAxis>): FilterAxis {
  const key = JSON.stringify(args);
  const axis = kept.get(key) ?? new FilterAxis(...args);
  kept.delete(key);
  if (axis.weights.length <= MOST_KEPT_WEIGHTS) kept.set(key, axis);
  if (kept.size > KEPT_AXES) kept.delete(kept.keys().next().value as string);
  return axis;
}

/** How each pixel along one axis of a scaled image is weighed from cells, which are averages of source pixels. */
export class FilterAxis {
  /** Source pixels in a cell. The last may have fewer. */
  readonly cellSize: number;
  /** Cells that a pixel draws on. */
  readonly taps: number;
  /** For each pixel, the first of its cells. */
  readonly first: Int32Array;
  /** For each pixel, `stride` weights: its taps, and zeros up to a multiple of four. */
  readonly weights: Int16Array;
  readonly stride: number;
  readonly #length: number;

  /** `window`, of a source of `pixels`, becomes `count` pixels. */
  constructor(
    pixels: number,
    window: Span,
    count: number,
    { otherAxisGrows = false, maxCellSize = MAX_CELL_SIZE }: AxisOptions,
  ) {
    const shrink = (window.end - window.start) / count;
    this.#length = pixels;
    this.cellSize = Math.max(1, Math.floor(Math.min(shrink / FILTERED_SHRINK, maxCellSize, pixels)));
    const cells = Math.ceil(pixels / this.cellSize);
    const enlarges = shrink < 1;
    const stretch = enlarges ? 1 : shrink / this.cellSize;
    const reach = enlarges ? 2 : 3 * stretch;
    const kernel = enlarges ? catmullRom : tabledLanczos3;
    const parts = otherAxisGrows && !enlarges ? HALF_PIXEL_BACK : IN_PLACE;
    this.taps = Math.min(cells, Math.ceil(2 * reach + (parts.length - 1) * stretch));
    this.first = new Int32Array(count);
    this.stride = 4 * Math.ceil(this.taps / 4);
    this.weights = new Int16Array(count * this.stride);
    const centreOf = (pixel: number): number =>
      (window.start + (clamp(pixel, count - 1) + 0.5) * shrink) / this.cellSize - 0.5;

    const exact = new Float64Array(this.taps);
    for (let i = 0; i < count; i++) {
      this.first[i] = clamp(Math.floor(centreOf(i + parts[0].offset) - reach) + 1, cells - this.taps);
      for (const { offset, share } of parts) {
        const centre = centreOf(i + offset);
        for (let cell = Math.floor(centre - reach) + 1; cell < centre + reach; cell++) {
          exact[clamp(cell, cells - 1) - this.first[i]] += share * kernel(Math.abs(cell - centre) / stretch);
        }
      }
      takeWeights(exact, this.weights, i * this.stride);
    }
  }

  /** The source pixels that these pixels draw on. */
  sourceOf({ start, end }: Span): Span {
    return { start: this.first[start] * this.cellSize, end: this.endOf(end - 1) };
  }

  /** The end of the source pixels that this one draws on. */
  endOf(pixel: number): number {
    return Math.min(this.#length, (this.first[pixel] + this.taps) * this.cellSize);
  }

  /** How many pixels can be made from the first `pixels` of the source. */
  countFrom(pixels: number): number {
    if (pixels >= this.#length) return this.first.length;
    return this.#countBefore(Math.floor(pixels / this.cellSize) - this.taps + 1);
  }

  /** The pixels that draw on these source pixels. It may be empty. */
  affectedBy({ start, end }: Span): Span {
    return {
      start: this.#countBefore(Math.floor(start / this.cellSize) - this.taps + 1),
      end: this.#countBefore(end / this.cellSize),
    };
  }

  /** The number of pixels whose first cell is before `cell`. */
  #countBefore(cell: number): number {
    let [low, high] = [0, this.first.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.first[middle] < cell) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Moves `exact` into whole numbers. Rounding the running sum, and not each weight, keeps their total. */
function takeWeights(exact: Float64Array, weights: Int16Array, at: number): void {
  let total = 0;
  for (let tap = 0; tap < exact.length; tap++) total += exact[tap];
  for (let tap = 0, sum = 0, given = 0; tap < exact.length; tap++) {
    sum += exact[tap];
    exact[tap] = 0;
    weights[at + tap] = Math.floor((sum * WEIGHT_SUM) / total + 0.5) - given;
    given += weights[at + tap];
  }
}
