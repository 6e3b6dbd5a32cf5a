// GIF's LZW (GIF89a appendix F).

const MAX_CODES = 4096;
const SLOT_BITS = 13;
/** A hash table. A slot has a string's prefix code and last index above its own code, or 0. */
const SLOTS = memory.data(4 << SLOT_BITS, 16);

let output: usize = 0;
let pending: u32 = 0;
let pendingBits = 0;

function write(code: i32, bits: i32): void {
  pending |= code << pendingBits;
  for (pendingBits += bits; pendingBits >= 8; pendingBits -= 8, pending >>= 8) store<u8>(output++, pending);
}

/** The bits that a decoder reads while it has yet to add the code before `nextCode`. */
function bitsFor(nextCode: i32): i32 {
  return 32 - clz(nextCode - 1);
}

/** Codes at least one index, and returns the end of the codes. */
export function compress(indices: usize, length: i32, minCodeSize: i32, to: usize): usize {
  const clear = 1 << minCodeSize;
  let nextCode = clear + 2;
  output = to;
  pending = pendingBits = 0;
  memory.fill(SLOTS, 0, 4 << SLOT_BITS);
  write(clear, minCodeSize + 1);

  let prefix = i32(load<u8>(indices));
  for (let i = 1; i < length; i++) {
    const index = i32(load<u8>(indices + i));
    const key = u32((prefix << 8) | index);
    let slot = (key * 0x9e3779b1) >>> (32 - SLOT_BITS);
    let found = load<u32>(SLOTS + 4 * slot);
    for (; found !== 0 && found >> 12 !== key; found = load<u32>(SLOTS + 4 * slot))
      slot = (slot + 1) & ((1 << SLOT_BITS) - 1);
    if (found !== 0) {
      prefix = found & (MAX_CODES - 1);
      continue;
    }
    write(prefix, bitsFor(nextCode));
    prefix = index;
    if (nextCode < MAX_CODES) {
      store<u32>(SLOTS + 4 * slot, (key << 12) | nextCode++);
    } else {
      write(clear, bitsFor(nextCode));
      memory.fill(SLOTS, 0, 4 << SLOT_BITS);
      nextCode = clear + 2;
    }
  }
  write(prefix, bitsFor(nextCode));
  write(clear + 1, bitsFor(min(MAX_CODES, nextCode + 1)));
  write(0, 7);
  return output;
}
