// Reverses PNG's filters (§9.2). A scanline is a filter type and then the row.

import { paethLanes } from '../../../src/containers/paeth.kernel';

const SUB = 1;
const UP = 2;
const AVERAGE = 3;
const PAETH = 4;

/** One scanline of any kind, in place. `step` is the bytes in a pixel, at least 1. */
export function unfilterLine(line: usize, above: usize, length: i32, step: i32): void {
  const filter = load<u8>(line);
  const row = line + 1;
  // A channel at a time keeps the pixel to the left in a register.
  for (let channel = 0; channel < step && filter > 0; channel++) {
    let left = 0;
    let corner = 0;
    for (let i = channel; i < length; i += step) {
      const up = i32(load<u8>(above + i));
      if (filter === UP) left = up;
      else if (filter === AVERAGE) left = (left + up) >> 1;
      else if (filter === PAETH) left = predict(left, up, corner);
      left = (left + i32(load<u8>(row + i))) & 0xff;
      store<u8>(row + i, left);
      corner = up;
    }
  }
}

/** §9.4, with masks for its branches, which photographs would mispredict. */
function predict(left: i32, up: i32, corner: i32): i32 {
  const toLeft = abs(up - corner);
  const toUp = abs(left - corner);
  const toCorner = abs(left + up - 2 * corner);
  const upIsNearer = (toUp - toLeft) >> 31;
  const side = left ^ ((left ^ up) & upIsNearer);
  const toSide = toLeft ^ ((toLeft ^ toUp) & upIsNearer);
  return side ^ ((side ^ corner) & ((toCorner - toSide) >> 31));
}

export function hasDiagonal(): bool {
  return ASC_FEATURE_SIMD;
}

/**
 * Four scanlines of 8-bit RGB or RGBA at once, into RGBA rows. All lie `stride` apart, and the row above the first
 * lies before it.
 *
 * A pixel depends on its left and upper neighbours, so neither a row nor a column can be done in parallel, but a
 * diagonal can. Each 32-bit lane is one row, a pixel behind the lane before it, so it overhangs a row by three pixels.
 */
export function unfilterDiagonal(lines: usize, rows: usize, stride: i32, width: i32, step: i32): void {
  if (ASC_FEATURE_SIMD) {
    const filters = v128.and(loadLanes(lines, stride), i32x4.splat(0xff));
    const isSub = i32x4.eq(filters, i32x4.splat(SUB));
    const isUp = i32x4.eq(filters, i32x4.splat(UP));
    const isAverage = i32x4.eq(filters, i32x4.splat(AVERAGE));
    const isPaeth = i32x4.eq(filters, i32x4.splat(PAETH));
    // In RGB the fourth byte of a lane belongs to the next pixel. What comes of it is covered on the way out.
    const opaque = i32x4.splat(step === 3 ? 0xff000000 : 0);
    const skew = stride - 4;
    let begun = i32x4.splat(0);
    let left = begun;
    let up = begun;
    for (const end = rows + 4 * (width + 3); rows < end; rows += 4, lines += step) {
      // A lane that has yet to reach its row sees zeros, as the specification has to the left of one.
      begun = shiftIn(i32x4.splat(-1), begun);
      const stored = v128.and(begun, inline.always(loadLanes(lines + 1, stride - step)));
      const corner = up;
      up = shiftIn(v128.load32_splat(rows - stride), left);
      // The instruction rounds up, and the filter down.
      const average = i8x16.sub(i8x16.avgr_u(left, up), v128.and(v128.xor(left, up), i8x16.splat(1)));
      const simple = v128.or(v128.or(v128.and(isSub, left), v128.and(isUp, up)), v128.and(isAverage, average));
      left = i8x16.add(v128.and(isPaeth, paethLanes(left, up, corner)), i8x16.add(stored, simple));

      const pixels = v128.or(left, opaque);
      v128.store32_lane(rows, pixels, 0);
      v128.store32_lane(rows + skew, pixels, 1);
      v128.store32_lane(rows + 2 * skew, pixels, 2);
      v128.store32_lane(rows + 3 * skew, pixels, 3);
    }
  }
}

function loadLanes(first: usize, stride: i32): v128 {
  const two = v128.load32_lane(first + stride, v128.load32_zero(first), 1);
  return v128.load32_lane(first + 3 * stride, v128.load32_lane(first + 2 * stride, two, 2), 3);
}

/** Moves each lane to the next row, and fills the first from `first`. */
function shiftIn(first: v128, lanes: v128): v128 {
  return v128.shuffle<i32>(first, lanes, 3, 4, 5, 6);
}
