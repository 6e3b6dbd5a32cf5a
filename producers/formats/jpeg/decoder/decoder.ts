import { END_OF_IMAGE } from '../../../../src/containers/jpeg.js';
import { areaOf } from '../../../../src/pixels/geometry.js';
import type { Pixels } from '../../../../src/pixels/pixels.js';
import type { Workspace } from '../../../../src/wasm/kernel.js';
import { type Api, HuffmanKind, kernel, Status, TABLE_BYTES } from '../kernel/index.generated.js';
import { BLOCK_SIDE, type Finish, type Plan, type ScanPlan } from '../plan.js';
import { Coefficients } from './coefficients.js';
import { Renderer } from './renderer.js';

const INPUT_BYTES = 32 * 1024;
const FAULTS: Record<number, ScanState['fault']> = {
  [Status.ENDS_EARLY]: 'its data ends early',
  [Status.WRONG_RESTART]: 'a restart marker is missing',
  [Status.INVALID_CODE]: 'it has an invalid Huffman code',
};

export const jpegDecoding = {
  name: 'jpeg',
  open(plan: Plan, finish: Finish): JpegDecoder | undefined {
    const space = kernel.tryToOpen();
    return space && new JpegDecoder(space, plan, finish);
  },
};

export interface ScanState {
  /** The rows of MCUs that are whole, and those that are not. */
  rows: number;
  rowsLeft: number;
  /** After one, the scan goes no further. */
  fault?: 'its data ends early' | 'a restart marker is missing' | 'it has an invalid Huffman code';
  /** Whether bytes have come that belong to no MCU. */
  hasStrayBytes: boolean;
}

/**
 * Takes the data of a JPEG's scans in any pieces, and gives rows. It reads each code once, and keeps the coefficients
 * that the planned size needs. Grey comes as indices, and CMYK as the four samples of RGBA.
 */
export class JpegDecoder {
  readonly #space: Workspace<Api>;
  readonly #plan: Plan;
  readonly #stores: Coefficients[];
  readonly #renderer: Renderer;
  readonly #mcuRows: number;
  readonly #input: number;
  /** Room for a DC and an AC table for each component. */
  readonly #tables: number[];
  /** `rowsInMcu` are the scan's own rows in a row of the frame's MCUs. */
  #scan = { rows: 0, rowsInMcu: 1, isFinal: false };
  #state: ScanState = { rows: 0, rowsLeft: 0, hasStrayBytes: false };

  constructor(space: Workspace<Api>, plan: Plan, finish: Finish) {
    this.#space = space;
    this.#plan = plan;
    this.#mcuRows = Math.ceil(plan.stored.height / plan.mcu.height);
    this.#input = space.allocate(INPUT_BYTES);
    this.#tables = Array.from({ length: 2 * plan.components.length }, () => space.allocate(TABLE_BYTES));
    this.#stores = plan.components.map((component) => new Coefficients(space, plan, component));
    this.#renderer = new Renderer(space, plan, finish, this.#stores);
  }

  /** A final scan is one that settles the last kept coefficient. It gives rows as it goes. */
  beginScan(scan: ScanPlan, isFinal: boolean): void {
    const { stored, mcu, progressive, components } = this.#plan;
    const { firstCoefficient, lastCoefficient, bitsBefore, bitsLeft, restartInterval } = scan;
    const [{ index: first }, isInterleaved] = [scan.components[0], scan.components.length > 1];
    const { columns, rows } = isInterleaved
      ? { columns: Math.ceil(stored.width / mcu.width), rows: this.#mcuRows }
      : this.#stores[first];
    this.#scan = { rows, rowsInMcu: isInterleaved ? 1 : components[first].v, isFinal };
    this.#state = { rows: 0, rowsLeft: rows, hasStrayBytes: false };

    const { nonzeros } = this.#stores[first];
    this.#space.api.beginScan(
      progressive,
      firstCoefficient,
      lastCoefficient,
      bitsBefore > 0,
      bitsLeft,
      restartInterval,
      columns,
      nonzeros,
    );
    const built = new Map<Uint8Array, number>();
    const acKind = progressive ? HuffmanKind.PROGRESSIVE_AC : HuffmanKind.SEQUENTIAL_AC;
    for (const { index, quantizers, dcTable, acTable } of scan.components) {
      const [dc, ac] = [this.#build(dcTable, HuffmanKind.DC, built), this.#build(acTable, acKind, built)];
      this.#stores[index].setQuantizers(quantizers);
      this.#stores[index].addBlocks(index, isInterleaved, dc, ac);
    }
  }

  /** The next bytes of the scan, restart markers included. Up to an MCU's worst length waits for what follows. */
  *push(bytes: Uint8Array): Generator<Pixels, ScanState> {
    for (let at = 0; at < bytes.length && !this.#state.fault; at += INPUT_BYTES) {
      const input = bytes.subarray(at, at + INPUT_BYTES);
      this.#space.write(this.#input, input);
      this.#space.api.setInput(this.#input, input.length);
      yield* this.#decodeInput();
    }
    yield* this.#renderer.flush();
    return { ...this.#state };
  }

  /** No more of the scan will come. */
  endScan(): Generator<Pixels, ScanState> {
    return this.push(END_OF_IMAGE);
  }

  /** The rows that a sequential scan lacks, as libjpeg shows them: blocks without data are grey. */
  *fillUp(): Generator<Pixels> {
    yield* this.#renderer.renderTo(this.#mcuRows);
    yield* this.#renderer.flush();
  }

  /** The last rows above a fault. */
  salvage(): Generator<Pixels> {
    return this.#renderer.salvage();
  }

  /** All rows, as the scans so far leave them. It is for the time before the final scan has given any. */
  *preview(): Generator<Pixels> {
    yield* this.fillUp();
    this.#renderer.rewind();
  }

  close(): void {
    this.#space.close();
  }

  *#decodeInput(): Generator<Pixels> {
    const state = this.#state;
    const { rowsInMcu, isFinal } = this.#scan;
    while (state.rowsLeft > 0) {
      const status = this.#space.api.decodeRow();
      state.hasStrayBytes = Boolean(this.#space.api.hasStrayBytes());
      state.fault = FAULTS[status];
      if (status !== Status.DONE) return;
      state.rows++;
      state.rowsLeft--;
      if (isFinal)
        yield* this.#renderer.renderTo(state.rowsLeft > 0 ? Math.floor(state.rows / rowsInMcu) : this.#mcuRows);
    }
    // What follows the last MCU of a sequential file changes nothing.
    if (!this.#plan.progressive) return;
    this.#space.api.passToEnd();
    state.hasStrayBytes = Boolean(this.#space.api.hasStrayBytes());
  }

  /** The address of the table. One that several components share is built once. */
  #build(definition: Uint8Array | undefined, kind: number, built: Map<Uint8Array, number>): number {
    if (!definition) return 0;
    const address = built.get(definition) ?? this.#tables[built.size];
    if (built.has(definition)) return address;
    built.set(definition, address);
    const dropsSome = this.#plan.components.some(({ kept }) => areaOf(kept) < BLOCK_SIDE ** 2);
    this.#space.write(this.#input, definition);
    this.#space.api.buildTable(address, this.#input, kind, dropsSome && kind === HuffmanKind.SEQUENTIAL_AC);
    return address;
  }
}
