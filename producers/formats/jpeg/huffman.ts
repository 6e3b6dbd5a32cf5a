import type { HuffmanTable } from './header.js';

const CODE_SPACE = 1 << 16;
/** The difference of two 8-bit DC values needs at most 11 bits (§F.1.2.1). */
export const DC_CATEGORIES = 12;
const QUICK_BITS = 12;
export const BLOCK_SIZE = 64;
/** An advance that no valid code can reach, even at the end of a block. */
const INVALID_ADVANCE = 0xff;
const RUN_OF_16_ZEROS = 0xf0;

interface Code {
  symbol: number;
  length: number;
  /** The code in the high bits of 16. */
  start: number;
}

/** §C.2. `undefined` if the lengths do not make a prefix code without the all-ones word. */
function assignCodes({ counts, symbols }: HuffmanTable): Code[] | undefined {
  const codes: Code[] = [];
  let start = 0;
  for (const [i, count] of counts.entries()) {
    for (let n = 0; n < count; n++, start += CODE_SPACE >>> (i + 1)) {
      codes.push({ symbol: symbols[codes.length], length: i + 1, start });
    }
  }
  return start < CODE_SPACE ? codes : undefined;
}

function lookupTable(codes: Code[], invalid: number, entry: (code: Code) => number): Uint16Array {
  const table = new Uint16Array(CODE_SPACE).fill(invalid);
  for (const code of codes) table.fill(entry(code), code.start, code.start + (CODE_SPACE >>> code.length));
  return table;
}

export interface DcCoder {
  /** From 16 bits to `category << 8 | length`, and 0 for no code. */
  decode: Uint16Array;
  /** The table with every category in it. Existing codes keep their values, so the scan's bits keep their meaning. */
  extended: HuffmanTable;
  /** The codes of `extended`, by category. */
  encode: Code[];
}

/** `undefined` if the table is invalid, or has no room for the categories that it lacks. */
export function dcCoder(table: HuffmanTable): DcCoder | undefined {
  const missing = [...Array(DC_CATEGORIES).keys()].filter((category) => !table.symbols.includes(category));
  const counts = table.counts.with(15, table.counts[15] + missing.length);
  const extended = { counts, symbols: Uint8Array.of(...table.symbols, ...missing) };
  const codes = table.symbols.length <= 16 && table.symbols.every((symbol) => symbol < 16) && assignCodes(extended);
  if (!codes) return undefined;
  const encode: Code[] = [];
  for (const code of codes) encode[code.symbol] = code;
  const decode = lookupTable(codes.slice(0, table.symbols.length), 0, ({ symbol, length }) => (symbol << 8) | length);
  return { decode, extended, encode };
}

/** Tables of steps over AC codes: `advance << 8 | bits`, where the bits include the coefficient's own. */
export interface AcSkipper {
  /** One code, from 16 bits. */
  single: Uint16Array;
  /** All the codes in 12 bits at once. The third byte is the advance before the last of them. */
  quick: Int32Array;
}

export function acSkipper(table: HuffmanTable): AcSkipper | undefined {
  const codes = assignCodes(table);
  if (!codes) return undefined;
  const lengths = lookupTable(codes, 0xff, ({ length }) => length);
  const single = lookupTable(codes, INVALID_ADVANCE << 8, ({ symbol, length }) => {
    const size = symbol & 15;
    const endsBlock = size === 0 && symbol !== RUN_OF_16_ZEROS;
    return ((endsBlock ? BLOCK_SIZE : (symbol >>> 4) + 1) << 8) | (length + size);
  });

  const quick = new Int32Array(1 << QUICK_BITS).fill(BLOCK_SIZE << 16);
  for (let prefix = 0; prefix < quick.length; prefix++) {
    for (let bits = 0, advance = 0; bits < QUICK_BITS && advance < BLOCK_SIZE; ) {
      const window = (prefix << (16 - QUICK_BITS + bits)) & 0xffff;
      if (bits + lengths[window] > QUICK_BITS) break;
      const before = advance;
      bits += single[window] & 0xff;
      advance += single[window] >>> 8;
      quick[prefix] = (before << 16) | (advance << 8) | bits;
    }
  }
  return { single, quick };
}

/** The bits from `bit` on, in the high end of a word. At least 25 of them are valid. */
export function windowAt(data: DataView, bit: number): number {
  return data.getInt32(bit >>> 3) << (bit & 7);
}

/** The position after a block's AC codes, or its complement if the code there is invalid. The hottest loop of JPEG. */
export function skipAc(data: DataView, from: number, { single, quick }: AcSkipper): number {
  let bit = from;
  let k = 1;
  do {
    const window = windowAt(data, bit);
    let step = quick[window >>> (32 - QUICK_BITS)];
    // A full block has no end code, so several codes at once could run into the next one.
    if (k + (step >>> 16) >= BLOCK_SIZE) step = single[window >>> 16];
    bit += step & 0xff;
    k += (step >>> 8) & 0xff;
  } while (k < BLOCK_SIZE);
  return k < INVALID_ADVANCE ? bit : ~bit;
}

/** The signed value of the `size` bits at `bit` (§F.2.2.1), without a branch on its sign. */
export function readDifference(data: DataView, bit: number, size: number): number {
  const window = windowAt(data, bit);
  return ((window >>> 1) >>> (31 - size)) + (~(window >> 31) & ((-1 << size) + 1));
}
