import type { HuffmanTable } from './header.js';

const CODE_SPACE = 1 << 16;
/** The difference of two 8-bit DC values needs at most 11 bits (§F.1.2.1). */
const DC_CATEGORIES = 12;
const QUICK_BITS = 12;
export const BLOCK_SIZE = 64;
/** An advance that no valid code can reach, even at the end of a block. */
const INVALID_ADVANCE = 0xff;
/** What libjpeg passes over at an invalid code, which it then takes as the symbol 0. */
const INVALID_CODE_BITS = 17;
const RUN_OF_16_ZEROS = 0xf0;

export interface Code {
  symbol: number;
  length: number;
  /** The code in the high bits of 16. */
  start: number;
}

/** §C.2. `undefined` if the lengths do not make a prefix code without the all-ones word. */
export function assignCodes({ counts, symbols }: HuffmanTable): Code[] | undefined {
  const codes: Code[] = [];
  let start = 0;
  for (const [i, count] of counts.entries()) {
    for (let n = 0; n < count; n++, start += CODE_SPACE >>> (i + 1)) {
      codes.push({ symbol: symbols[codes.length], length: i + 1, start });
    }
  }
  return start < CODE_SPACE ? codes : undefined;
}

export interface DcCoder {
  /** The codes that the scan may use. */
  codes: Code[];
  /** The table with every category in it. Existing codes keep their values, so the scan's bits keep their meaning. */
  extended: HuffmanTable;
  /** From a category to its code in `extended`: `value << 8 | length`. */
  encode: Int32Array;
}

/** `undefined` if the table is invalid, or has no room for the categories that it lacks. */
export function dcCoder(table: HuffmanTable): DcCoder | undefined {
  const missing = [...Array(DC_CATEGORIES).keys()].filter((category) => !table.symbols.includes(category));
  const counts = table.counts.with(15, table.counts[15] + missing.length);
  const extended = { counts, symbols: Uint8Array.of(...table.symbols, ...missing) };
  const codes = table.symbols.length <= 16 && table.symbols.every((symbol) => symbol < 16) && assignCodes(extended);
  if (!codes) return undefined;
  const encode = new Int32Array(16);
  for (const { symbol, start, length } of codes) encode[symbol] = ((start >>> (16 - length)) << 8) | length;
  return { codes: codes.slice(0, table.symbols.length), extended, encode };
}

export const DC_TABLE_BYTES = 2 * CODE_SPACE;

/** From 16 bits to `category << 8 | length`, and 0 for no code. */
export function fillDcTable(memory: Uint8Array, codes: Code[], lenient: boolean): void {
  const table = new Uint16Array(memory.buffer, memory.byteOffset, CODE_SPACE);
  fillByCode(table, codes, lenient ? INVALID_CODE_BITS : 0, ({ symbol, length }) => (symbol << 8) | length);
}

export const AC_TABLES_BYTES = (4 << QUICK_BITS) + 2 * CODE_SPACE;

/**
 * Two tables of steps over AC codes: `advance << 8 | bits`, where the bits include the coefficient's own. The first
 * takes all the codes in 12 bits at once, and its third byte is the advance before the last of them. The second takes
 * one code, from 16 bits.
 */
export function fillAcTables(memory: Uint8Array, codes: Code[], lenient: boolean): void {
  const quick = new Int32Array(memory.buffer, memory.byteOffset, 1 << QUICK_BITS);
  quick.set(quickTableOf(codes));
  const single = new Uint16Array(memory.buffer, memory.byteOffset + quick.byteLength, CODE_SPACE);
  fillByCode(
    single,
    codes,
    lenient ? (BLOCK_SIZE << 8) | INVALID_CODE_BITS : INVALID_ADVANCE << 8,
    (code) => (advanceOf(code) << 8) | bitsOf(code),
  );
}

/** A table takes longer to make than a small scan takes to walk, and most cameras use the standard's codes. */
const quickTables = new Map<string, Int32Array>();
const KEPT_QUICK_TABLES = 8;

function quickTableOf(codes: Code[]): Int32Array {
  const key = String.fromCharCode(...codes.map(({ symbol, length }) => (length << 8) | symbol));
  const table = quickTables.get(key) ?? makeQuickTable(codes);
  if (quickTables.size === KEPT_QUICK_TABLES) quickTables.clear();
  quickTables.set(key, table);
  return table;
}

function makeQuickTable(codes: Code[]): Int32Array {
  const quick = new Int32Array(1 << QUICK_BITS).fill(BLOCK_SIZE << 16);
  function extend(prefix: number, bits: number, before: number): void {
    const free = QUICK_BITS - bits;
    for (const code of codes) {
      if (code.length > free) return;
      const start = prefix | (code.start >>> (16 - free));
      const [used, advance] = [bits + bitsOf(code), before + advanceOf(code)];
      const end = start + (1 << (free - code.length));
      quick.fill((before << 16) | (advance << 8) | used, start, end);
      if (advance >= BLOCK_SIZE || used >= QUICK_BITS) continue;
      for (let next = start; next < end; next += 1 << (QUICK_BITS - used)) extend(next, used, advance);
    }
  }
  extend(0, 0, 0);
  return quick;
}

function advanceOf({ symbol }: Code): number {
  const endsBlock = (symbol & 15) === 0 && symbol !== RUN_OF_16_ZEROS;
  return endsBlock ? BLOCK_SIZE : (symbol >>> 4) + 1;
}

function bitsOf({ symbol, length }: Code): number {
  return length + (symbol & 15);
}

function fillByCode(table: Uint16Array, codes: Code[], invalid: number, entry: (code: Code) => number): void {
  let end = 0;
  for (const code of codes) {
    end = code.start + (CODE_SPACE >>> code.length);
    table.fill(entry(code), code.start, end);
  }
  table.fill(invalid, end);
}
