// Huffman coding of a scan, after ITU-T T.81. A block is its 64 quantised coefficients in zigzag order.
import { segment } from './jpeg.js';
import { bytes } from './pictures.js';

const [DC, AC] = [0x00, 0x10];
const [DHT, RST0] = [0xc4, 0xd0];
const SIXTEEN_ZEROS = 0xf0;
const LONGEST_EOB_RUN = 0x7fff;

/** The length of a code, by its symbol's rank in frequency. Each leaves room for all the symbols of a table. */
export const CODE_LENGTHS = {
  short: (rank) => 2 * bitLength(rank + 1) - 1,
  long: (rank) => Math.min(16, 9 + rank),
  // As in the tables of Annex K, the long codes begin with many ones.
  skewed: (rank) => (rank < 7 ? rank + 1 : Math.min(16, rank + 2)),
};

const bitLength = (value) => 32 - Math.clz32(Math.abs(value));

/**
 * The segments that define a scan's tables, and its data.
 * `intervals` lie between restart markers, and list each block with its component and the destination of its tables.
 */
export function encodeScan(scan, intervals, codes) {
  const coded = intervals.map((interval) => new IntervalCoder(scan).code(interval));
  const tables = tablesFor(coded.flat(), CODE_LENGTHS[codes]);
  return {
    tables: bytes(...Array.from(tables.values(), ({ definition }) => definition)),
    data: bytes(...coded.flatMap((tokens, i) => [i > 0 ? [0xff, RST0 + ((i - 1) % 8)] : [], pack(tokens, tables)])),
  };
}

/** Turns blocks into tokens: a `symbol` of a `table`, or the low `length` bits of `value`. */
class IntervalCoder {
  #tokens = [];
  #predictions = [0, 0, 0, 0];
  #destination = 0;
  #eobRun = 0;
  /** The correction bits of the blocks in the run, which follow its code. */
  #runCorrections = [];

  constructor(scan) {
    this.scan = scan;
  }

  code(interval) {
    const { first, last, refines, bitsLeft } = this.scan;
    for (const { block, component, destination } of interval) {
      this.#destination = destination;
      if (first === 0 && refines) this.#bits(block[0] >> bitsLeft, 1);
      if (first === 0 && !refines) this.#dc(block[0] >> bitsLeft, component);
      if (last === 0) continue;
      const band = block.slice(Math.max(first, 1), last + 1).map((value) => Math.trunc(value / 2 ** bitsLeft));
      if (refines) this.#refineAc(band);
      else this.#ac(band);
      // A sequential scan ends each block with the code of a run of one.
      if (first === 0 || this.#eobRun === LONGEST_EOB_RUN) this.#endEobRun();
    }
    this.#endEobRun();
    return this.#tokens;
  }

  /** §F.1.2.1 */
  #dc(value, component) {
    this.#number(DC, 0, value - this.#predictions[component]);
    this.#predictions[component] = value;
  }

  /** §F.1.2.2 and §G.1.2.2 */
  #ac(band) {
    let zeros = 0;
    for (const value of band) {
      if (value === 0) {
        zeros++;
        continue;
      }
      this.#endEobRun();
      for (; zeros >= 16; zeros -= 16) this.#symbol(AC, SIXTEEN_ZEROS);
      this.#number(AC, zeros, value);
      zeros = 0;
    }
    if (zeros > 0) this.#eobRun++;
  }

  /** §G.1.2.3: a coefficient that is known already adds a bit after the next code, and is no part of a run of zeros. */
  #refineAc(band) {
    const end = band.findLastIndex((value) => Math.abs(value) === 1) + 1;
    const corrections = [];
    let zeros = 0;
    if (end > 0) this.#endEobRun();
    for (const value of band.slice(0, end)) {
      if (Math.abs(value) > 1) corrections.push(value);
      else if (value === 0 && zeros < 15) zeros++;
      else {
        // The sixteenth zero has the size 0, which makes the symbol for sixteen zeros.
        this.#number(AC, zeros, value);
        this.#correct(corrections);
        zeros = 0;
      }
    }
    if (end === band.length) return;
    this.#eobRun++;
    this.#runCorrections.push(...band.slice(end).filter(Boolean));
  }

  #endEobRun() {
    if (this.#eobRun === 0) return;
    const length = bitLength(this.#eobRun) - 1;
    this.#symbol(AC, 16 * length);
    this.#bits(this.#eobRun, length);
    this.#correct(this.#runCorrections);
    this.#eobRun = 0;
  }

  #correct(values) {
    for (const value of values.splice(0)) this.#bits(Math.abs(value), 1);
  }

  #number(tableClass, zeros, value) {
    this.#symbol(tableClass, 16 * zeros + bitLength(value));
    this.#bits(value < 0 ? value - 1 : value, bitLength(value));
  }

  #symbol(tableClass, symbol) {
    this.#tokens.push({ table: tableClass | this.#destination, symbol });
  }

  #bits(value, length) {
    this.#tokens.push({ value, length });
  }
}

/** Only the symbols that occur get codes, as in an optimised file. */
function tablesFor(tokens, lengthOf) {
  const uses = new Map();
  for (const { table, symbol } of tokens) {
    if (table === undefined) continue;
    if (!uses.has(table)) uses.set(table, Array(256).fill(0));
    uses.get(table)[symbol]++;
  }
  return new Map(Array.from(uses, ([table, frequencies]) => [table, huffmanTable(table, frequencies, lengthOf)]));
}

/** Annex C and §B.2.4.2 */
function huffmanTable(table, frequencies, lengthOf) {
  const symbols = [...frequencies.keys()].filter((symbol) => frequencies[symbol] > 0);
  symbols.sort((a, b) => frequencies[b] - frequencies[a]);
  const [counts, codes] = [Array(16).fill(0), []];
  let taken = 0;
  for (const [rank, symbol] of symbols.entries()) {
    const length = lengthOf(rank);
    counts[length - 1]++;
    codes[symbol] = { value: taken >> (16 - length), length };
    taken += 1 << (16 - length);
  }
  return { codes, definition: segment(DHT, [table], counts, symbols) };
}

/** §F.1.2.3: a zero follows each byte of ones, and ones fill the last byte. */
function pack(tokens, tables) {
  const out = [];
  let [held, count] = [0, 0];
  const put = ({ value, length }) => {
    held = (held << length) | (value & ((1 << length) - 1));
    for (count += length; count >= 8; count -= 8) {
      out.push((held >> (count - 8)) & 0xff);
      if (out.at(-1) === 0xff) out.push(0);
    }
  };
  for (const token of tokens) put(token.table === undefined ? token : tables.get(token.table).codes[token.symbol]);
  put({ value: -1, length: -count & 7 });
  return out;
}
