import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { Marker } from '../../../src/containers/jpeg.js';
import { corrupt, type ImageError } from '../../../src/protocol/errors.js';
import { EntropyData } from './entropy-data.js';
import { readDifference, skipAc, windowAt } from './huffman.js';
import type { ScanLayout } from './layout.js';

const LONGEST_CODE = 16;

/** The bits of consecutive MCUs, and each component's DC predictor on either side of them. */
export interface Run {
  /** The place of the first MCU in its row. */
  column: number;
  data: DataView;
  from: number;
  to: number;
  before: readonly number[];
  after: readonly number[];
}

/** Finds the MCU rows of a baseline scan by walking its Huffman codes, without decoding a pixel. */
export class ScanWalker {
  /** Whether there were bytes that no MCU used. libjpeg and browsers pass over them. */
  hasSpareBytes = false;
  readonly #reader: ByteReader;
  readonly #layout: ScanLayout;
  readonly #restartInterval: number;
  readonly #data = new EntropyData();
  readonly #predictors = new Int32Array(4);
  #mcus = 0;
  #restarts = 0;
  #row: Run[] = [];
  readonly #cuts: number[];

  /** No run crosses one of the columns in `cuts`. */
  constructor(reader: ByteReader, layout: ScanLayout, restartInterval: number, cuts: number[] = []) {
    this.#cuts = cuts.toSorted((a, b) => a - b);
    this.#reader = reader;
    this.#layout = layout;
    this.#restartInterval = restartInterval || Number.POSITIVE_INFINITY;
  }

  /** The next MCU row, or `undefined` until `awaitBytes` has brought enough. */
  nextRow(): Run[] | undefined {
    const mcusPerRow = this.#layout.across.mcus;
    do {
      const untilRestart = (this.#restarts + 1) * this.#restartInterval - this.#mcus;
      const column = this.#mcus % mcusPerRow;
      const wanted = Math.min(untilRestart, (this.#cuts.find((cut) => cut > column) ?? mcusPerRow) - column);
      const done = wanted === 0 ? this.#restart() : this.#walk(column, wanted);
      if (done) continue;
      if (this.#data.marker !== undefined) throw this.#damaged('its data ends early');
      if (!this.#load()) return undefined;
    } while (this.#row.length === 0 || this.#mcus % mcusPerRow !== 0);
    return this.#row.splice(0);
  }

  /** All bits after the last row, without a walk. The scan must be buffered to its end, and have no restarts. */
  *rest(): Generator<Run> {
    const data = this.#data;
    const predictors = [...this.#predictors];
    do {
      yield { column: 0, data: data.view, from: data.bit, to: data.end, before: predictors, after: predictors };
      data.bit = data.end;
    } while (data.marker === undefined && this.#load());
  }

  async awaitBytes(): Promise<void> {
    // The bytes may have come already. A lone 0xff says nothing until its second byte is here.
    await this.#reader.lookAhead(this.#reader.peek(1)[0] === 0xff ? 2 : 1);
  }

  #load(): boolean {
    const before = this.#reader.position;
    this.#data.load(this.#reader);
    return this.#reader.position > before || this.#data.marker !== undefined;
  }

  /** Passes the padding and the marker that end a restart interval (§E.2.4). False if they have yet to come. */
  #restart(): boolean {
    const data = this.#data;
    this.hasSpareBytes ||= data.end - data.bit >= 8;
    data.bit = data.end;
    if (data.marker === undefined) return false;
    if (data.marker !== Marker.RST0 + (this.#restarts % 8)) throw this.#damaged('a restart marker is missing');
    this.#reader.take(2);
    data.marker = undefined;
    this.#restarts++;
    this.#predictors.fill(0);
    return true;
  }

  /** Adds up to `count` MCUs to the row. False if the data ran out first. */
  #walk(column: number, count: number): boolean {
    const { view, bit: from } = this.#data;
    const before = [...this.#predictors];
    let walked = 0;
    while (walked < count && this.#walkMcu()) walked++;
    if (walked > 0) {
      this.#row.push({ column, data: view, from, to: this.#data.bit, before, after: [...this.#predictors] });
    }
    this.#mcus += walked;
    return walked === count;
  }

  /** False, with nothing changed, if the MCU is not all here. */
  #walkMcu(): boolean {
    const { view, end } = this.#data;
    const { blocks } = this.#layout;
    const predictors = this.#predictors;
    const [p0, p1, p2, p3] = [predictors[0], predictors[1], predictors[2], predictors[3]];
    let { bit } = this.#data;
    for (let i = 0; i < blocks.length && bit >= 0; i++) {
      const { component, dc, ac } = blocks[i];
      const code = dc.decode[windowAt(view, bit) >>> 16];
      const size = code >>> 8;
      bit += code & 0xff;
      predictors[component] += readDifference(view, bit, size);
      bit = code === 0 ? ~bit : skipAc(view, bit + size, ac);
    }
    if (bit >= 0 && bit <= end) {
      this.#data.bit = bit;
      return true;
    }
    if (bit < 0 && ~bit + LONGEST_CODE <= end) throw this.#damaged('it has an invalid Huffman code');
    predictors.set([p0, p1, p2, p3]);
    return false;
  }

  #damaged(reason: string): ImageError {
    const { across, down } = this.#layout;
    return corrupt(`The JPEG is damaged near row ${Math.floor(this.#mcus / across.mcus) * down.mcuSize}: ${reason}`);
  }
}
