import type { Workspace } from '../../../../src/wasm/kernel.js';
import type { Api } from '../kernel/index.generated.js';
import { BLOCK_SIDE, type ComponentPlan, type Plan } from '../plan.js';
import type { Plane, RowMaker } from './plane.js';

/** A vector may run this far past the end of a row. */
const SPARE_BYTES = 32;

/** Rows of the full size, with libjpeg's choice of method for each component. */
export class Upsampler implements RowMaker {
  readonly #space: Workspace<Api>;
  readonly #plan: Plan;
  readonly #rowsOf: ((y: number) => number)[];
  /** Whether the last row of an MCU draws on the next one. */
  #looksDown = false;

  constructor(space: Workspace<Api>, plan: Plan, planes: Plane[]) {
    this.#space = space;
    this.#plan = plan;
    this.#rowsOf = planes.map((plane, i) => this.#methodFor(plane, plan.components[i]));
    for (const plane of planes) plane.hold(space, plane.rowsInMcu + Number(this.#looksDown));
  }

  rowsFrom(mcuRows: number): number {
    const { stored, mcu } = this.#plan;
    const rows = mcuRows * mcu.height;
    return rows >= stored.height ? stored.height : rows - Number(this.#looksDown);
  }

  samplesOf(y: number): number[] {
    return this.#rowsOf.map((rowOf) => rowOf(y));
  }

  #methodFor(plane: Plane, { h, v }: ComponentPlan): (y: number) => number {
    const space = this.#space;
    const { width, height } = plane;
    const [across, down] = [this.#plan.mcu.width / BLOCK_SIDE / h, this.#plan.mcu.height / BLOCK_SIDE / v];
    const near = (y: number): number => plane.rowAt(Math.floor(y / down));
    const far = (y: number): number => plane.rowAt(Math.max(0, Math.min(height - 1, (y >> 1) + (y & 1 ? 1 : -1))));
    if (across === 1 && down !== 2) return near;

    const row = space.allocate(across * width + SPARE_BYTES);
    // libjpeg does not smooth a component that is two samples wide or less.
    if (across > 2 || down > 2 || (across === 2 && width <= 2)) {
      return (y) => {
        space.api.repeatSamples(near(y), width, across, row);
        return row;
      };
    }
    this.#looksDown ||= down === 2;
    const sums = space.allocate(2 * width + SPARE_BYTES);
    return (y) => {
      if (across === 1) space.api.upsampleDown(near(y), far(y), width, y % 2 === 1, row);
      else space.api.upsampleAcross(near(y), down === 2 ? far(y) : near(y), width, down === 2, sums, row);
      return row;
    };
  }
}
