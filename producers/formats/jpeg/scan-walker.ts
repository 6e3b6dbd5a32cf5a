import { concat } from '../../../src/bytes/bytes.js';
import { END_OF_IMAGE } from '../../../src/containers/jpeg.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { corrupt, type ImageError } from '../../../src/protocol/errors.js';
import type { WarningEvent } from '../../../src/protocol/events.js';
import { warning } from '../../../src/protocol/events.js';
import type { Workspace } from '../../../src/wasm/kernel.js';
import type { Header } from './header.js';
import { encodeHeader } from './header.js';
import type { Code } from './huffman.js';
import { AC_TABLES_BYTES, DC_TABLE_BYTES, fillAcTables, fillDcTable } from './huffman.js';
import type { Block, ScanLayout } from './layout.js';
import type { Piece, Stretch } from './piece.js';
import { type Api, kernel } from './scan.generated.js';

/** The bytes that one call of `walk` takes at most, which is a fraction of a millisecond's work. */
const INPUT_BYTES = 64 * 1024;
/** 64 codes of 16 bits, each with 15 more. */
const LONGEST_BLOCK_BYTES = 256;
const RUN_BYTES = 48;
/** More than re-coding the DC values of one MCU can add. */
const SPLICE_BYTES = 40;
/** By the number that the kernel's `walk` ends with. */
const STATES = [
  'done',
  'hungry',
  'ended early',
  'a restart marker is missing',
  'it has an invalid Huffman code',
] as const;

/** The most that a walker is asked to hold between two calls of `forget`. */
export interface Holding {
  rows: number;
  bytes: number;
  /** Rows that are kept whatever their bytes come to. */
  keptRows: number;
}

/** Finds the MCUs of a baseline scan as its bytes come, and makes a JPEG file of any rectangle of them. */
export class ScanWalker {
  /** Whether a marker has ended the scan before its last MCU. */
  endedEarly = false;
  readonly #header: Header;
  readonly #layout: ScanLayout;
  readonly #space: Workspace<Api> = kernel.open();
  readonly #input: number;

  /** A piece can begin and end only at the columns of `stretches`. */
  constructor(header: Header, layout: ScanLayout, stretches: Stretch[], holding: Holding) {
    const space = this.#space;
    const { blocks, across } = layout;
    this.#header = header;
    this.#layout = layout;
    this.#input = space.allocate(INPUT_BYTES);
    const cuts = new Uint8Array(across.mcus + 1).fill(1, across.mcus);
    for (const { first, end } of stretches) cuts[first] = cuts[end] = 1;
    const runs = space.allocate(((holding.rows + 1) * across.mcus + 1) * RUN_BYTES);
    const longestRow = across.mcus * blocks.length * LONGEST_BLOCK_BYTES;
    const capacity = holding.bytes + (holding.keptRows + 2) * longestRow + 2 * INPUT_BYTES;
    const bitsEnd = space.allocate(capacity) + capacity;
    // Without restarts libjpeg's fast path passes an invalid code in silence, and a stream must end as a buffer does.
    const described = space.store(describeBlocks(blocks, space, header.restartInterval === 0));
    space.api.start(described, blocks.length, across.mcus, header.restartInterval, space.store(cuts), runs, bitsEnd);
  }

  get mcus(): number {
    return this.#space.api.walkedMcus();
  }

  /** The MCU rows that are whole. */
  get rows(): number {
    return Math.floor(this.mcus / this.#layout.across.mcus);
  }

  /** Whether the bits after the last whole MCU only fill its byte. */
  get restsOnPadding(): boolean {
    return this.#space.api.unwalkedBits() < 8;
  }

  get heldBytes(): number {
    return this.#space.api.heldBytes();
  }

  /** What was wrong with the scan, of the kind that libjpeg and browsers pass over. */
  get warnings(): WarningEvent[] {
    const faults = [
      this.#space.api.hasSpareBytes() && 'The JPEG has stray bytes in its scan',
      this.endedEarly && "The JPEG's data ends before the height in its header",
    ];
    return faults.filter((fault) => typeof fault === 'string').map(warning);
  }

  /** Walks on through the start of `bytes`, no further than to `rows` rows. Returns how many bytes it has taken. */
  walk(bytes: Uint8Array, rows: number): number {
    const { api } = this.#space;
    const input = bytes.subarray(0, INPUT_BYTES);
    this.#space.write(this.#input, input);
    const state = STATES[api.walk(this.#input, input.length, rows * this.#layout.across.mcus)];
    this.endedEarly = state === 'ended early';
    if (state !== 'done' && state !== 'hungry' && !this.endedEarly) throw this.damaged(state);
    return api.unusedInput() - this.#input;
  }

  /** Takes a scan that ended early as whole. libjpeg makes the MCUs that it lacks grey. */
  acceptEnd(): void {
    this.#space.api.acceptEnd(this.#layout.across.mcus * this.#layout.down.mcus);
  }

  damaged(reason: string): ImageError {
    return corrupt(`The JPEG is damaged near row ${this.rows * this.#layout.down.mcuSize}: ${reason}`);
  }

  /** Joins all the rest of a scan without restarts to the last row. Returns how many bytes that was. */
  skim(bytes: Uint8Array): number {
    const { api } = this.#space;
    for (let taken = 0; ; ) {
      const input = bytes.subarray(taken, taken + INPUT_BYTES);
      this.#space.write(this.#input, input);
      const hasEnded = api.skim(this.#input, input.length);
      taken += api.unusedInput() - this.#input;
      if (hasEnded) return taken;
      if (input.length < INPUT_BYTES) throw corrupt('The scan has no end');
    }
  }

  /** A file of these MCUs, which states `size` as its own. */
  fileOf({ rows, columns }: Piece, size: Size): Uint8Array {
    const space = this.#space;
    const output = space.scratch(2 * (this.heldBytes + space.api.heldRuns() * SPLICE_BYTES));
    const length = space.api.write(rows.first, rows.end, columns.first, columns.end, output);
    return concat([
      ...encodeHeader(this.#header, size, this.#layout.overrides),
      space.view(output, length),
      END_OF_IMAGE,
    ]);
  }

  /** Lets go of the rows above `row`. */
  forget(row: number): void {
    this.#space.api.forget(row);
  }

  close(): void {
    this.#space.close();
  }
}

/** The blocks of an MCU as the kernel reads them. A table that several share is made once. */
function describeBlocks(blocks: Block[], space: Workspace<Api>, lenient: boolean): Int32Array {
  const addresses = new Map<Code[], number>();
  function tableOf(codes: Code[], bytes: number, fill: typeof fillDcTable): number {
    const address = addresses.get(codes) ?? space.allocate(bytes);
    if (!addresses.has(codes)) fill(space.view(address, bytes), codes, lenient);
    addresses.set(codes, address);
    return address;
  }
  return Int32Array.from(
    blocks.flatMap(({ component, dc, ac }) => [
      4 * component,
      tableOf(dc.codes, DC_TABLE_BYTES, fillDcTable),
      space.store(dc.encode),
      tableOf(ac, AC_TABLES_BYTES, fillAcTables),
    ]),
  );
}
