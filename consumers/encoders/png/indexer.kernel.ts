// A table of colours is their number, the colours in the order of their coming, and the slots of a hash table.
export const MOST_COLORS = 256;
export const COLORS_AT = 4;
const SLOTS_AT = COLORS_AT + 4 * MOST_COLORS;
const SLOT_BITS = 11;
export const TABLE_BYTES = SLOTS_AT + (2 << SLOT_BITS);
/** 2³² over the golden ratio, which spreads near colours far apart. */
const SPREAD: u32 = 0x9e3779b1;

/** Adds the colour if it is new. -1 if the table is full. */
// @inline
function indexOf(table: usize, color: u32): i32 {
  let slot = (color * SPREAD) >>> (32 - SLOT_BITS);
  // A slot holds one more than the index, so that 0 is free.
  let index = i32(load<u16>(table + 2 * slot, SLOTS_AT)) - 1;
  while (index >= 0 && load<u32>(table + 4 * index, COLORS_AT) !== color) {
    slot = (slot + 1) & ((1 << SLOT_BITS) - 1);
    index = i32(load<u16>(table + 2 * slot, SLOTS_AT)) - 1;
  }
  if (index < 0 && load<i32>(table) < MOST_COLORS) {
    index = load<i32>(table);
    store<i32>(table, index + 1);
    store<u32>(table + 4 * index, color, COLORS_AT);
    store<u16>(table + 2 * slot, index + 1, SLOTS_AT);
  }
  return index;
}

/** Whether the table could take all the colours. */
export function addColors(table: usize, pixels: usize, count: i32): bool {
  for (const end = pixels + 4 * count; pixels < end; pixels += 4) {
    if (indexOf(table, load<u32>(pixels)) < 0) return false;
  }
  return true;
}

/** One scanline without a filter, with `depth` bits a pixel (§7.2). */
export function indexRow(table: usize, pixels: usize, width: i32, depth: i32, line: usize): void {
  store<u8>(line++, 0);
  let byte = 0;
  let free = 8;
  for (const end = pixels + 4 * width; pixels < end; pixels += 4) {
    free -= depth;
    byte |= indexOf(table, load<u32>(pixels)) << free;
    if (free > 0) continue;
    store<u8>(line++, byte);
    byte = 0;
    free = 8;
  }
  if (free < 8) store<u8>(line, byte);
}
