// Huffman tables (§C, §F.2.2). One look-up gives an entry that covers a code and the value after it:
//
//   bits 0-7    the length of both
//   bits 8-15   how far it advances in the block: the run of zeros and one more, or END_OF_BAND
//   bits 16-31  a bias. The value is all of these bits, taken as a number, plus the bias, in 16 bits
//
// The bias depends only on the code and on the value's first bit, so only those need fit the look-ahead.

export enum HuffmanKind {
  DC,
  SEQUENTIAL_AC,
  /** The end of a band is followed by the number of blocks that it holds for (§G.1.2.2). */
  PROGRESSIVE_AC,
}

export const END_OF_BAND = 128;
const LONGEST_CODE = 16;
const RUN_OF_16_ZEROS = 0xf0;
const QUICK_BITS = 10;
const SKIP_BITS = 12;

// The parts of a table.
/** An entry for each look-ahead, or 0 where that is too short. */
const QUICK = 0;
/** For a longer look-ahead, all the codes in it at once: their length, their advance, and the advance before the last. */
const SKIPS = QUICK + (4 << QUICK_BITS);
/** For each length, where its codes end among all 16-bit words, and what leads from a code to its symbol's index. */
const LIMITS = SKIPS + (4 << SKIP_BITS);
const OFFSETS = LIMITS + 4 * (LONGEST_CODE + 2);
const SYMBOLS = OFFSETS + 4 * (LONGEST_CODE + 2);
const KIND = SYMBOLS + 256;
export const TABLE_BYTES = KIND + 4;

@unmanaged
class Faults {
  /** The position of the first code that its table lacks, or 0. */
  invalidAt: i32;
}

export const faults = changetype<Faults>(memory.data(offsetof<Faults>()));

/** `definition` has the 16 counts and then the symbols of a valid table (§B.2.4.2). */
export function buildTable(table: usize, definition: usize, kind: HuffmanKind, withSkips: bool): void {
  store<i32>(table, kind, KIND);
  memory.fill(table + QUICK, 0, 4 << QUICK_BITS);
  for (let length = 1, code = 0, index = 0; length <= LONGEST_CODE; length++, code <<= 1) {
    store<i32>(table + 4 * length, index - code, OFFSETS);
    for (const end = code + i32(load<u8>(definition + length - 1)); code < end; code++, index++) {
      const symbol = i32(load<u8>(definition + LONGEST_CODE + index));
      store<u8>(table + index, symbol, SYMBOLS);
      if (length < QUICK_BITS) fillQuick(table, symbol, code, length);
    }
    store<i32>(table + 4 * length, code << (LONGEST_CODE - length), LIMITS);
  }
  store<i32>(table + 4 * (LONGEST_CODE + 1), 1 << LONGEST_CODE, LIMITS);
  if (withSkips) fillSkips(table);
}

function fillQuick(table: usize, symbol: i32, code: i32, length: i32): void {
  const half = 1 << (QUICK_BITS - length - 1);
  const negative = entryOf(table, symbol, code, length, true);
  const positive = entryOf(table, symbol, code, length, false);
  for (let i = 2 * code * half, end = i + half; i < end; i++) {
    store<u32>(table + 4 * i, negative, QUICK);
    store<u32>(table + 4 * (i + half), positive, QUICK);
  }
}

function fillSkips(table: usize): void {
  for (let ahead: u32 = 0; ahead < 1 << SKIP_BITS; ahead++) {
    let used: u32 = 0;
    let advance: u32 = 0;
    let before: u32 = END_OF_BAND; // With no code in view, the entry is never taken.
    while (used < u32(SKIP_BITS) && advance < 64) {
      const window = u64(ahead) << u64(64 - SKIP_BITS + used);
      if (u32(window >> 48) >= load<u32>(table + 4 * (SKIP_BITS - used), LIMITS)) break;
      const entry = lookUp(table, window, window, 0);
      before = advance;
      used += lengthOf(entry);
      advance += advanceOf(entry);
    }
    store<u32>(table + 4 * ahead, used | (advance << 8) | (before << 16), SKIPS);
  }
}

function entryOf(table: usize, symbol: i32, code: i32, length: i32, isNegative: bool): u32 {
  const kind = load<i32>(table, KIND);
  const run = symbol >> 4;
  const size = symbol & 15;
  if (kind === HuffmanKind.DC || size > 0 || symbol === RUN_OF_16_ZEROS) {
    const bias = -(code << size) - (isNegative ? (1 << size) - 1 : 0); // §F.2.2.1
    return (length + size) | ((run + 1) << 8) | (bias << 16);
  }
  const countBits = kind === HuffmanKind.PROGRESSIVE_AC ? run : 0;
  return (length + countBits) | (END_OF_BAND << 8) | (((1 - code) << countBits) << 16);
}

/** For a long code. As in libjpeg, 17 bits that are no code count as the symbol 0. */
function search(table: usize, window: u64, position: i32): u32 {
  let length = QUICK_BITS;
  while (u32(window >> 48) >= load<u32>(table + 4 * length, LIMITS)) length++;
  const code = i32(window >> u64(64 - length));
  let symbol = 0;
  if (length > LONGEST_CODE) faults.invalidAt = max(faults.invalidAt, position);
  else symbol = load<u8>(table + code + load<i32>(table + 4 * length, OFFSETS), SYMBOLS);
  return entryOf(table, symbol, code, length, i64(window << u64(length)) >= 0);
}

/** `ahead` starts as `window` does. It is at hand sooner, being the last window shifted, and not a new load. */
// @inline
export function lookUp(table: usize, ahead: u64, window: u64, position: i32): u32 {
  const entry = load<u32>(table + 4 * usize(ahead >> (64 - QUICK_BITS)), QUICK);
  return entry !== 0 ? entry : search(table, window, position);
}

/** An entry for several codes, whose values are lost. It holds if `advanceBeforeLast` stays inside the block. */
export function lookUpSkip(table: usize, ahead: u64): u32 {
  return load<u32>(table + 4 * usize(ahead >> (64 - SKIP_BITS)), SKIPS);
}

export function advanceBeforeLast(skip: u32): u32 {
  return skip >> 16;
}

export function lengthOf(entry: u32): u32 {
  return entry & 0xff;
}

export function advanceOf(entry: u32): u32 {
  return (entry >> 8) & 0xff;
}

/** Only the low 16 bits count. A shift takes its count modulo 64, so the entry itself serves as the length. */
export function valueIn(window: u64, entry: u32): i32 {
  return i32(window >> u64(0 - entry)) + i32(entry >> 16);
}

export function after(window: u64, entry: u32): u64 {
  return window << u64(entry);
}
