// From the bytes of a scan to its bits (§B.1.1.5). The bytes lie backwards in a window, without their stuffing, so that
// a little-endian load has their bits in order. A position counts bits from the window's bottom, and falls.

/** 64 codes of up to 17 bits, each with 15 more. */
export const LONGEST_BLOCK_BITS = 64 * 32;
/** An MCU has up to ten blocks (§B.2.3). One that starts at the last bit reads this far below it. */
const PADDING_BYTES = (10 * LONGEST_BLOCK_BITS) / 8 + 32;
/** It stays in the first-level cache beside the tables. */
const WINDOW_BYTES = PADDING_BYTES + 12 * 1024;
const WINDOW = memory.data(WINDOW_BYTES, 64);
const TOP = 8 * WINDOW_BYTES - 1;
const REVERSED = memory.data<u8>([15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0], 16);

export const NO_MARKER = 0;

@unmanaged
class Bits {
  /** The next bit, and the first one that has not come. */
  position: i32;
  end: i32;
  /** The marker that follows `end`, once it has been read. */
  marker: i32;
  /** Whether the last byte was 0xff, whose meaning the next one gives. */
  isEscaped: bool;
  input: usize;
  inputEnd: usize;
}

export const bits = changetype<Bits>(memory.data(offsetof<Bits>()));

/** Empties the window, for the start of a scan or of a restart interval. */
export function resetBits(): void {
  bits.position = bits.end = TOP;
  bits.marker = NO_MARKER;
  bits.isEscaped = false;
}

/** The bits from `position` on, in the high end. At least 57 of them are valid. */
// @inline
export function peek(position: i32): u64 {
  return load<u64>(position >>> 3, WINDOW - 7, 1) << u64(~position & 7);
}

/** `peek` with all 64 bits valid. */
// @inline
export function peekAll(position: i32): u64 {
  return peek(position) | (u64(load<u8>(position >>> 3, WINDOW - 8)) >> u64((position & 7) + 1));
}

/** Moves the unread bits to the top, and adds input until the window is full or a marker has come. */
export function refill(zeroBytes: i32): void {
  const dropped = (TOP - bits.position) >>> 3;
  const unread = WINDOW + (bits.end >>> 3) + 1;
  memory.copy(unread + dropped, unread, (bits.position >>> 3) - (bits.end >>> 3));
  bits.position += 8 * dropped;

  const to = unstuff(unread + dropped - 1);
  bits.end = 8 * i32(to - WINDOW) + 7;
  // As in libjpeg, an MCU that runs into a marker reads zeros.
  if (bits.marker !== NO_MARKER) memory.fill(to - zeroBytes - 15, 0, zeroBytes + 16);
}

/** Returns the address for the next byte. */
function unstuff(to: usize): usize {
  const inputEnd = min(bits.inputEnd, bits.input + (to - WINDOW - PADDING_BYTES));
  let from = bits.input;
  let isEscaped = bits.isEscaped;
  while (from < inputEnd) {
    if (!isEscaped && from + 16 <= inputEnd) {
      const bytes = v128.load(from);
      v128.store(to - 15, i8x16.swizzle(bytes, v128.load(REVERSED)));
      const escapes = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1)));
      if (escapes === 0) {
        from += 16;
        to -= 16;
        continue;
      }
      from += ctz(escapes);
      to -= ctz(escapes);
    }
    const byte = load<u8>(from++);
    if (byte === 0xff) {
      isEscaped = true; // Any number of these may come before a marker.
    } else if (isEscaped && byte !== 0) {
      bits.marker = byte;
      break;
    } else {
      store<u8>(to--, isEscaped ? 0xff : byte);
      isEscaped = false;
    }
  }
  bits.input = from;
  bits.isEscaped = isEscaped;
  return to;
}
