import { areaOf } from '../../../../src/pixels/geometry.js';
import type { Workspace } from '../../../../src/wasm/kernel.js';
import { type Api, PLACES } from '../kernel/index.generated.js';
import { BLOCK_SIDE, type ComponentPlan, keeps, type Plan, ZIGZAG } from '../plan.js';
import { COEFFICIENTS } from '../tables.js';
import type { Plane } from './plane.js';

const GROUP_BLOCKS = 8;
const VECTOR_BYTES = 16;
const MASK_BYTES = 8;

/**
 * The kept coefficients of one component, as blocks.kernel.ts lays them out: one row of MCUs, or all of a progressive
 * file's.
 */
export class Coefficients {
  /** The blocks that a scan of this component alone has (§A.2.2). */
  readonly columns: number;
  readonly rows: number;
  /** The address of the masks that a refinement needs. */
  readonly nonzeros: number;
  readonly #space: Workspace<Api>;
  readonly #component: ComponentPlan;
  readonly #holdsAll: boolean;
  readonly #groups: number;
  readonly #groupBytes: number;
  readonly #rowBytes: number;
  readonly #at: Record<'store' | 'places' | 'kept' | 'quantizers', number>;
  /** For each zigzag index, the offset of its vector in a group. */
  readonly #places = new Uint16Array(PLACES);
  #hasQuantizers = false;

  constructor(space: Workspace<Api>, { stored, mcu, progressive }: Plan, component: ComponentPlan) {
    const { h, v, kept } = component;
    this.#space = space;
    this.#component = component;
    this.#holdsAll = progressive;
    this.columns = Math.ceil((stored.width * h) / mcu.width);
    this.rows = Math.ceil((stored.height * v) / mcu.height);
    this.#groups = Math.ceil((Math.ceil(stored.width / mcu.width) * h) / GROUP_BLOCKS);
    this.#groupBytes = VECTOR_BYTES * (areaOf(kept) + 1);
    this.#rowBytes = this.#groups * this.#groupBytes;

    const keptBits = new Uint8Array(MASK_BYTES);
    this.#places.fill(VECTOR_BYTES * areaOf(kept));
    for (const [k, { u, v }] of ZIGZAG.entries()) {
      if (!keeps(component, k)) continue;
      this.#places[k] = VECTOR_BYTES * (v * kept.width + u);
      keptBits[k >>> 3] |= 1 << (k & 7);
    }
    // libjpeg lets a run that passes the block's end, by up to 15, land on its last coefficient.
    if (areaOf(kept) === BLOCK_SIDE ** 2)
      this.#places.fill(this.#places[COEFFICIENTS - 1], COEFFICIENTS, COEFFICIENTS + 15);

    const mcuRows = progressive ? Math.ceil(stored.height / mcu.height) : 1;
    this.#at = {
      places: space.store(this.#places),
      kept: space.store(keptBits),
      quantizers: space.allocateZeros(this.#groupBytes),
      store: space.allocateZeros(mcuRows * v * this.#rowBytes),
    };
    this.nonzeros = space.allocateZeros(progressive && areaOf(kept) > 1 ? MASK_BYTES * this.columns * this.rows : 0);
  }

  /** As in libjpeg, the table that is in force at a component's first scan holds for all. */
  setQuantizers(table: Uint16Array): void {
    if (this.#hasQuantizers) return;
    this.#hasQuantizers = true;
    const lanes = new Uint16Array(this.#space.bytes.buffer, this.#at.quantizers);
    for (let k = 0; k < COEFFICIENTS; k++)
      lanes.fill(table[k], this.#places[k] / 2, this.#places[k] / 2 + GROUP_BLOCKS);
  }

  /** Tells the kernel of this component's blocks in an MCU of the scan that has begun (§A.2.3). */
  addBlocks(index: number, isInterleaved: boolean, dcTable: number, acTable: number): void {
    const { h, v } = isInterleaved ? this.#component : { h: 1, v: 1 };
    const { places, kept, store } = this.#at;
    const [rowBytes, groupBytes] = [this.#rowBytes, this.#groupBytes];
    for (let block = 0; block < h * v; block++) {
      const row = store + Math.floor(block / h) * rowBytes;
      this.#space.api.addBlock(index, dcTable, acTable, places, kept, row, v * rowBytes, groupBytes, h, block % h);
    }
  }

  /** Gives the plane the samples of one row of MCUs. */
  transform(mcuRow: number, plane: Plane): void {
    const { v, kept } = this.#component;
    const { store, quantizers } = this.#at;
    const first = store + (this.#holdsAll ? mcuRow * v * this.#rowBytes : 0);
    for (let row = 0; row < v; row++) {
      const [from, to] = [first + row * this.#rowBytes, plane.rowAt((mcuRow * v + row) * kept.height)];
      this.#space.api.inverseDct(
        kept.width,
        kept.height,
        from,
        this.#groups,
        this.#groupBytes,
        quantizers,
        to,
        plane.stride,
      );
    }
    if (!this.#holdsAll) this.#space.bytes.fill(0, store, store + v * this.#rowBytes);
  }
}
