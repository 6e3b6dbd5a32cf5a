// Reads a baseline scan's symbols (T.81 §F.2.2), counts them, and writes them with other codes. The bits that follow a
// symbol stay as they are, and so do the pixels. The tables are luma's DC and AC, and then chroma's.
export const TABLES = 4;
export const SYMBOLS = 256;
export const LONGEST_CODE = 16;

/** For each table and each 16 bits that may come next, a `u16`: the code's length, above the symbol's 8 bits. */
export const LOOKUP_AT = 0;
/** For each table and symbol, a `u32`: the new code's length, above its 16 bits. */
export const CODES_AT = LOOKUP_AT + TABLES * (2 << LONGEST_CODE);
/** For each table and symbol, a `u32`. */
export const COUNTS_AT = CODES_AT + 4 * TABLES * SYMBOLS;
export const STATE_BYTES = COUNTS_AT + 4 * TABLES * SYMBOLS;

const END_OF_BLOCK = 0;
const CHROMA_BLOCKS = 2;

let source: usize = 0;
/** The next bits, from the top. */
let unread: u32 = 0;
let unreadBits = 0;
let target: usize = 0;
/** The last bits, at the bottom. */
let unwritten: u32 = 0;
let unwrittenBits = 0;

/** One restart interval. It returns the end of what it wrote, and may read a few bytes too many. */
export function recode(state: usize, from: usize, mcus: i32, lumaBlocks: i32, to: usize): usize {
  source = from;
  target = to;
  unread = unwritten = 0;
  unreadBits = unwrittenBits = 0;
  for (let mcu = 0; mcu < mcus; mcu++) {
    for (let block = 0; block < lumaBlocks + CHROMA_BLOCKS; block++) {
      const dcTable = block < lumaBlocks ? 0 : 2;
      copySymbol(state, dcTable);
      for (let k = 1; k < 64; k++) {
        const symbol = copySymbol(state, dcTable + 1);
        if (symbol === END_OF_BLOCK) break;
        k += symbol >> 4;
      }
    }
  }
  const padding = -unwrittenBits & 7;
  write((1 << padding) - 1, padding);
  return target;
}

// @inline
function copySymbol(state: usize, table: i32): i32 {
  const found = i32(load<u16>(state + 2 * ((table << LONGEST_CODE) + peek(LONGEST_CODE)), LOOKUP_AT));
  skip(found >> 8);
  const entry = state + 4 * (table * SYMBOLS + (found & 0xff));
  store<u32>(entry, load<u32>(entry, COUNTS_AT) + 1, COUNTS_AT);
  const code = load<u32>(entry, CODES_AT);
  write(code & 0xffff, code >>> LONGEST_CODE);
  const size = found & 15;
  if (size > 0) {
    write(peek(size), size);
    skip(size);
  }
  return found & 0xff;
}

// @inline
function peek(bits: i32): u32 {
  for (; unreadBits < bits; unreadBits += 8) {
    const byte = u32(load<u8>(source));
    // A zero is stuffed after each 0xff (§B.1.1.5).
    source += byte === 0xff ? 2 : 1;
    unread |= byte << (24 - unreadBits);
  }
  return unread >>> (32 - bits);
}

// @inline
function skip(bits: i32): void {
  unread <<= bits;
  unreadBits -= bits;
}

// @inline
function write(value: u32, bits: i32): void {
  unwritten = (unwritten << bits) | value;
  for (unwrittenBits += bits; unwrittenBits >= 8; unwrittenBits -= 8) {
    const byte = (unwritten >>> (unwrittenBits - 8)) & 0xff;
    store<u8>(target++, byte);
    if (byte === 0xff) store<u8>(target++, 0);
  }
}
