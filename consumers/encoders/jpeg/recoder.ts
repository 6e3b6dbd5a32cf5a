import { codesOf, type Table, tableFor } from './huffman.js';
import { CODES_AT, COUNTS_AT, kernel, LONGEST_CODE, LOOKUP_AT, STATE_BYTES, SYMBOLS } from './recoder.generated.js';

/** New codes have to save this share of the bytes to be worth a second pass. */
const LEAST_SAVING = 0.05;
/** The weight of the standard's codes beside the counts, which makes them a quarter of the mix. */
const STANDARD_WEIGHT = 1 / 3;
/** A code of 2 bits may become one of 16, with a zero stuffed after each byte. */
const MOST_GROWTH = 16;

/** Gives scans that have the standard's codes others, which suit the picture. */
export class Recoder {
  readonly #space = kernel.open();
  readonly #state = this.#space.allocateZeros(STATE_BYTES);
  readonly #standard: Table[];
  readonly #lumaBlocks: number;
  #countedBytes = 0;

  constructor(standard: Table[], lumaBlocks: number) {
    this.#standard = standard;
    this.#lumaBlocks = lumaBlocks;
    const lookup = new Uint16Array(this.#space.bytes.buffer, this.#state + LOOKUP_AT);
    for (const [i, table] of standard.entries()) {
      const entries = lookup.subarray(i << LONGEST_CODE);
      for (const { symbol, length, from, to } of codesOf(table)) entries.fill((length << 8) | symbol, from, to);
    }
  }

  /** Counts a scan's symbols, for `chooseTables`. */
  count(scan: Uint8Array, mcus: number): void {
    this.#countedBytes += scan.length;
    this.#run(scan, mcus);
  }

  /**
   * The tables that `recode` will use, or `undefined` if they would save too little. Unless all scans were counted,
   * each symbol gets a code.
   */
  chooseTables(isAllCounted: boolean): Table[] | undefined {
    let savedBits = 0;
    const tables = this.#standard.map((standard, i) => {
      const counts = this.#wordsAt(COUNTS_AT, i);
      const weights = Array.from(counts);
      const prior = isAllCounted ? 0 : STANDARD_WEIGHT * counts.reduce((sum, count) => sum + count, 0);
      for (const { symbol, length } of standard) weights[symbol] += prior / 2 ** length;
      const table = tableFor(weights);
      savedBits += bitsOf(standard, counts) - bitsOf(table, counts);
      const codes = this.#wordsAt(CODES_AT, i);
      for (const { symbol, length, from } of codesOf(table)) {
        codes[symbol] = (length << LONGEST_CODE) | (from >>> (LONGEST_CODE - length));
      }
      return table;
    });
    return savedBits / 8 >= LEAST_SAVING * this.#countedBytes ? tables : undefined;
  }

  recode(scan: Uint8Array, mcus: number): Uint8Array {
    return this.#run(scan, mcus).slice();
  }

  close(): void {
    this.#space.close();
  }

  #run(scan: Uint8Array, mcus: number): Uint8Array {
    const from = this.#space.scratch((1 + MOST_GROWTH) * scan.length);
    const to = from + scan.length;
    this.#space.write(from, scan);
    return this.#space.view(to, this.#space.api.recode(this.#state, from, mcus, this.#lumaBlocks, to) - to);
  }

  #wordsAt(offset: number, table: number): Uint32Array {
    return new Uint32Array(this.#space.bytes.buffer, this.#state + offset + 4 * SYMBOLS * table, SYMBOLS);
  }
}

function bitsOf(table: Table, counts: Uint32Array): number {
  return table.reduce((bits, { symbol, length }) => bits + length * counts[symbol], 0);
}

export const recoding = {
  name: 'recoding',
  open: (standard: Table[], lumaBlocks: number) => new Recoder(standard, lumaBlocks),
};
