import type { Size } from '../../../../src/pixels/geometry.js';
import { mapRect, sameSize, wholeOf } from '../../../../src/pixels/geometry.js';
import { columnsOf, rowsOf } from '../../../../src/scaling/filter.js';
import { type FilterAxis, filterAxis } from '../../../../src/scaling/filter-axis.js';
import type { Scaling } from '../../../../src/scaling/scaling.js';
import type { Workspace } from '../../../../src/wasm/kernel.js';
import { type Api, ROWS_AT_ONCE } from '../kernel/index.generated.js';
import type { Plan } from '../plan.js';
import type { Plane, RowMaker } from './plane.js';

const COLUMNS_AT_ONCE = 4;
/** A vector may run this far past the end of a row. */
const SPARE_BYTES = 64;

/** The weights for planes of one extent, in the kernel's memory. */
interface Filter {
  extent: Size;
  down: FilterAxis;
  pairs: number;
  at: Record<'downWeights' | 'acrossWeights' | 'firsts', number>;
}

/** Rows of a smaller size. Each plane is scaled straight to it, so colours are made only for the pixels that stay. */
export class Downscaler implements RowMaker {
  readonly #space: Workspace<Api>;
  readonly #size: Size;
  /** `rows` is the address of the latest few that were made of the plane. */
  readonly #parts: { plane: Plane; filter: Filter; rows: number }[] = [];
  readonly #rowBytes: number;
  readonly #lineBytes: number;
  readonly #lines: number;
  readonly #turned: number;

  constructor(space: Workspace<Api>, { stored, size }: Plan, planes: Plane[]) {
    this.#space = space;
    this.#size = size;
    this.#rowBytes = size.width + SPARE_BYTES;
    this.#lineBytes = 2 * Math.max(...planes.map(({ stride }) => stride)) + SPARE_BYTES;
    this.#lines = space.allocate(ROWS_AT_ONCE * this.#lineBytes);
    this.#turned = space.allocate(ROWS_AT_ONCE * this.#lineBytes);
    for (const plane of planes) {
      const alike = this.#parts.find(({ filter }) => sameSize(filter.extent, plane.extent));
      const filter =
        alike?.filter ??
        filterFor(space, plane, { ...size, window: mapRect(size.window, stored, wholeOf(plane.extent)) });
      this.#parts.push({ plane, filter, rows: space.allocate(ROWS_AT_ONCE * this.#rowBytes) });
    }
    for (const { plane, filter } of this.#parts) {
      let held = 0;
      for (let y = 0; y < size.height; y += ROWS_AT_ONCE) {
        held = Math.max(held, this.#mcuRowsFor(y) * plane.rowsInMcu - filter.down.first[y]);
      }
      plane.hold(space, held);
    }
  }

  rowsFrom(mcuRows: number, isLast: boolean): number {
    const rows = Math.min(...this.#parts.map(({ plane, filter }) => filter.down.countFrom(mcuRows * plane.rowsInMcu)));
    return isLast || rows === this.#size.height ? rows : rows - (rows % ROWS_AT_ONCE);
  }

  samplesOf(y: number): number[] {
    if (y % ROWS_AT_ONCE === 0) for (const { plane, filter, rows } of this.#parts) this.#scale(plane, filter, y, rows);
    return this.#parts.map(({ rows }) => rows + (y % ROWS_AT_ONCE) * this.#rowBytes);
  }

  /** The rows of MCUs that the few rows from `y` on wait for. */
  #mcuRowsFor(y: number): number {
    const last = Math.min(y + ROWS_AT_ONCE, this.#size.height) - 1;
    return Math.max(...this.#parts.map(({ plane, filter }) => Math.ceil(filter.down.endOf(last) / plane.rowsInMcu)));
  }

  #scale(plane: Plane, { down, pairs, at }: Filter, top: number, rows: number): void {
    const { api } = this.#space;
    const { ring, ringEnd, stride, width } = plane;
    const [lines, lineBytes] = [this.#lines, this.#lineBytes];
    for (let y = top; y < Math.min(top + ROWS_AT_ONCE, this.#size.height); y++) {
      const [first, weights] = [plane.rowAt(down.first[y]), at.downWeights + 2 * y * down.stride];
      api.filterDown(ring, ringEnd, stride, first, weights, down.taps, width, lines + (y - top) * lineBytes);
    }
    api.filterAcross(
      lines,
      lineBytes,
      width,
      this.#turned,
      at.firsts,
      at.acrossWeights,
      pairs,
      this.#size.width,
      rows,
      this.#rowBytes,
    );
  }
}

function filterFor(space: Workspace<Api>, { extent, width, height }: Plane, scaling: Scaling): Filter {
  const across = filterAxis(width, columnsOf(scaling.window), scaling.width, { maxCellSize: 1 });
  const down = filterAxis(height, rowsOf(scaling.window), scaling.height, { maxCellSize: 1 });
  const { firsts, weights, pairs } = inPairs(across);
  const at = {
    downWeights: space.store(down.weights),
    acrossWeights: space.store(weights),
    firsts: space.store(firsts),
  };
  return { extent, down, pairs, at };
}

/** The weights as `filterAcross` takes them. Those that start at an odd column get a zero in front. */
function inPairs({ first, weights, taps, stride }: FilterAxis): {
  firsts: Int32Array;
  weights: Int16Array;
  pairs: number;
} {
  const pairs = Math.ceil((taps + 1) / 2);
  const firsts = new Int32Array(COLUMNS_AT_ONCE * Math.ceil(first.length / COLUMNS_AT_ONCE));
  const paired = new Int16Array(2 * pairs * firsts.length);
  for (let x = 0; x < first.length; x++) {
    const [odd, lane] = [first[x] & 1, x % COLUMNS_AT_ONCE];
    const start = 2 * (pairs * (x - lane) + lane);
    firsts[x] = first[x] - odd;
    for (let tap = odd; tap < taps + odd; tap++) {
      paired[start + COLUMNS_AT_ONCE * (tap & ~1) + (tap & 1)] = weights[x * stride + tap - odd];
    }
  }
  return { firsts, weights: paired, pairs };
}
