// Makes PNG's scanlines (§7.3). A scanline is a filter type and then the row.

import { paethLanes } from '../../../src/containers/paeth.kernel';

export enum Filter {
  none = 0,
  up = 2,
  paeth = 4,
}

/** Keeps the `kept` bytes of each pixel of `size` bytes whose offsets are listed at `offsets`. */
export function pickBytes(pixels: usize, count: i32, size: i32, offsets: usize, kept: i32, to: usize): void {
  const end = pixels + size * count;
  if (ASC_FEATURE_SIMD) {
    // The list goes on for as many pixels as a vector holds.
    const order = v128.load(offsets);
    for (const step = (16 / size) * kept; pixels < end; pixels += 16, to += step) {
      v128.store(to, i8x16.swizzle(v128.load(pixels), order));
    }
  } else {
    for (; pixels < end; pixels += size) {
      for (let i = 0; i < kept; i++) store<u8>(to++, load<u8>(pixels + load<u8>(offsets + i)));
    }
  }
}

/** One scanline (§9.2). The row above lies just before `row`, and `step` is the bytes in a pixel. */
export function filterRow(row: usize, length: i32, step: i32, filter: i32, line: usize): void {
  const above = row - length;
  store<u8>(line++, filter);
  if (filter === Filter.none) {
    memory.copy(line, row, length);
    return;
  }
  // With nothing to the left, Paeth predicts from above too.
  let i = 0;
  for (; i < step; i++) store<u8>(line + i, load<u8>(row + i) - load<u8>(above + i));
  if (ASC_FEATURE_SIMD) {
    for (; i + 16 <= length; i += 16) {
      let guess = v128.load(above + i);
      if (filter === Filter.paeth) guess = paethLanes(v128.load(row + i - step), guess, v128.load(above + i - step));
      v128.store(line + i, i8x16.sub(v128.load(row + i), guess));
    }
  }
  for (; i < length; i++) {
    let guess = i32(load<u8>(above + i));
    if (filter === Filter.paeth) guess = paeth(load<u8>(row + i - step), guess, load<u8>(above + i - step));
    store<u8>(line + i, load<u8>(row + i) - guess);
  }
}

/** §9.4. */
function paeth(left: i32, up: i32, corner: i32): i32 {
  const toLeft = abs(up - corner);
  const toUp = abs(left - corner);
  if (abs(left + up - 2 * corner) < min(toLeft, toUp)) return corner;
  return toUp < toLeft ? up : left;
}
