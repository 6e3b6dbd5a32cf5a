import type { Size } from '../../../../src/pixels/geometry.js';
import type { Workspace } from '../../../../src/wasm/kernel.js';
import type { Api } from '../kernel/index.generated.js';
import type { ComponentPlan, Plan } from '../plan.js';

const CACHE_LINE = 64;

/** The samples of one component, at the size that the inverse DCT gives. It holds the latest rows, in a ring. */
export class Plane implements Size {
  /** The part that the image covers, in fractions of samples. */
  readonly extent: Size;
  readonly width: number;
  readonly height: number;
  readonly rowsInMcu: number;
  readonly stride: number;
  ring = 0;
  ringEnd = 0;

  constructor({ stored, mcu }: Plan, { h, v, kept }: ComponentPlan) {
    this.rowsInMcu = v * kept.height;
    this.extent = {
      width: (stored.width * h * kept.width) / mcu.width,
      height: (stored.height * this.rowsInMcu) / mcu.height,
    };
    this.width = Math.ceil(this.extent.width);
    this.height = Math.ceil(this.extent.height);
    // A row has room for whole groups of blocks. An odd number of cache lines keeps rows out of each other's way.
    this.stride = CACHE_LINE * (Math.ceil((Math.ceil(stored.width / mcu.width) * h * kept.width) / CACHE_LINE) | 1);
  }

  /** Makes the ring, for at least so many rows. */
  hold(space: Workspace<Api>, rows: number): void {
    const bytes = Math.ceil(rows / this.rowsInMcu) * this.rowsInMcu * this.stride;
    this.ring = space.allocate(bytes);
    this.ringEnd = this.ring + bytes;
  }

  rowAt(y: number): number {
    return this.ring + ((y * this.stride) % (this.ringEnd - this.ring));
  }
}

/** The way from the planes to rows of the image's size. */
export interface RowMaker {
  /** How many rows can be made, now that the planes have had so many rows of MCUs, and will get no more if `isLast`. */
  rowsFrom(mcuRows: number, isLast: boolean): number;
  /** The address of each component's samples. Rows are asked for in order, and each is valid until the next. */
  samplesOf(y: number): number[];
}
