// The inverse DCT (§A.3.3) of a group of eight blocks. Each block has a lane, so the two passes need no transpose.
// With 8 points it has the very integers of libjpeg's accurate method. With 4, 2 or 1 it takes that many of the lowest
// frequencies, and gives the block at that size.

import {
  addWeighed,
  descaled,
  weighed,
  zipHigh8,
  zipHigh16,
  zipHigh32,
  zipHigh64,
  zipLow8,
  zipLow16,
  zipLow32,
} from './vectors.kernel';

/**
 * What frequency u adds to sample x: 2^13 √2 cos((2x + 1) u π / 16), as the sums of libjpeg's constants round it.
 * Sample 7 - x has the same, with the odd frequencies negated. The even ones alone are the transform of 4 points.
 */
// biome-ignore format: a table
const EVEN = memory.data<i16>([
  // u = 0, 4, 2, 6
  8192,  8192, 10703,   4433,
  8192, -8192,  4433, -10704,
]);
// biome-ignore format: a table
const ODD = memory.data<i16>([
  // u = 1, 3, 5, 7
  11363,   9633,   6437,   2260,
   9633,  -2259, -11362,  -6436,
   6437, -11362,   2261,   9633,
   2260,  -6436,   9633, -11363,
]);
const ROW_BYTES = 8;
const WEIGHT_BITS = 13;
/** The first pass keeps two bits more. The second drops them, and three for the factor of 1/8 of both. */
const FIRST_SHIFT = WEIGHT_BITS - 2;
const SECOND_SHIFT = WEIGHT_BITS + 2 + 3;
/** A half to round, and then also the level shift (§A.3.1). */
const FIRST_START = memory.data<i32>([1 << (FIRST_SHIFT - 1)]);
const SECOND_START = memory.data<i32>([(1 << (SECOND_SHIFT - 1)) + (128 << SECOND_SHIFT)]);

const BETWEEN_PASSES = memory.data(64 * 16, 64);
const SAMPLES = memory.data(8 * 16, 64);

/** Turns a row of groups into `down` rows of samples. `quantizers` has a vector for each kept coefficient. */
export function inverseDct(
  across: i32,
  down: i32,
  group: usize,
  groupCount: i32,
  groupBytes: i32,
  quantizers: usize,
  to: usize,
  stride: i32,
): void {
  for (; groupCount > 0; groupCount--, group += groupBytes, to += 8 * across) {
    // The usual sizes are written out, so that each is compiled with its own constants.
    if (across === 8 && down === 8) transformGroup(8, 8, group, quantizers, to, stride);
    else if (across === 4 && down === 4) transformGroup(4, 4, group, quantizers, to, stride);
    else transformGroup(across, down, group, quantizers, to, stride);
  }
}

// @inline
function transformGroup(across: i32, down: i32, group: usize, quantizers: usize, to: usize, stride: i32): void {
  const step = 16 * across;
  for (let u = 0; u < step; u += 16) pass(true, down, group + u, quantizers + u, step, BETWEEN_PASSES + u);
  for (let y = 0; y < down; y++) {
    pass(false, across, BETWEEN_PASSES + y * step, 0, 16, SAMPLES);
    storeRow(across, to + y * stride);
  }
}

/** One dimension. The vectors at `from` and at `to` are `step` bytes apart. */
// @inline
function pass(isFirst: bool, points: i32, from: usize, quantizers: usize, step: i32, to: usize): void {
  const start = v128.load32_splat(isFirst ? FIRST_START : SECOND_START);
  const shift = isFirst ? FIRST_SHIFT : SECOND_SHIFT;
  const f0 = input(isFirst, from, quantizers, 0);
  const f4 = points > 1 ? input(isFirst, from, quantizers, (points >> 1) * step) : i16x8.splat(0);
  const low04 = zipLow16(f0, f4);
  const high04 = zipHigh16(f0, f4);
  const lowSum = addWeighed(start, low04, EVEN);
  const highSum = addWeighed(start, high04, EVEN);
  const lowDifference = addWeighed(start, low04, EVEN + ROW_BYTES);
  const highDifference = addWeighed(start, high04, EVEN + ROW_BYTES);
  if (points <= 2) {
    v128.store(to, descaled(lowSum, highSum, shift));
    if (points === 2) v128.store(to + step, descaled(lowDifference, highDifference, shift));
    return;
  }

  const f2 = input(isFirst, from, quantizers, (points >> 2) * step);
  const f6 = input(isFirst, from, quantizers, 3 * (points >> 2) * step);
  const lowOuter = weighed(zipLow16(f2, f6), EVEN + 4);
  const highOuter = weighed(zipHigh16(f2, f6), EVEN + 4);
  const lowInner = weighed(zipLow16(f2, f6), EVEN + ROW_BYTES + 4);
  const highInner = weighed(zipHigh16(f2, f6), EVEN + ROW_BYTES + 4);
  if (points === 4) {
    butterfly(to, to + 3 * step, lowSum, highSum, lowOuter, highOuter, shift);
    butterfly(to + step, to + 2 * step, lowDifference, highDifference, lowInner, highInner, shift);
    return;
  }

  const f1 = input(isFirst, from, quantizers, step);
  const f3 = input(isFirst, from, quantizers, 3 * step);
  const f5 = input(isFirst, from, quantizers, 5 * step);
  const f7 = input(isFirst, from, quantizers, 7 * step);
  const low0 = i32x4.add(lowSum, lowOuter);
  const high0 = i32x4.add(highSum, highOuter);
  addOdd(0, low0, high0, f1, f3, f5, f7, to, step, shift);
  const low3 = i32x4.sub(lowSum, lowOuter);
  const high3 = i32x4.sub(highSum, highOuter);
  addOdd(3, low3, high3, f1, f3, f5, f7, to, step, shift);
  const low1 = i32x4.add(lowDifference, lowInner);
  const high1 = i32x4.add(highDifference, highInner);
  addOdd(1, low1, high1, f1, f3, f5, f7, to, step, shift);
  const low2 = i32x4.sub(lowDifference, lowInner);
  const high2 = i32x4.sub(highDifference, highInner);
  addOdd(2, low2, high2, f1, f3, f5, f7, to, step, shift);
}

// @inline
function input(isFirst: bool, from: usize, quantizers: usize, offset: i32): v128 {
  const vector = v128.load(from + offset);
  return isFirst ? i16x8.mul(vector, v128.load(quantizers + offset)) : vector;
}

/** Stores samples x and 7 - x, given what the even frequencies add to them. */
// @inline
function addOdd(
  x: i32,
  low: v128,
  high: v128,
  f1: v128,
  f3: v128,
  f5: v128,
  f7: v128,
  to: usize,
  step: i32,
  shift: i32,
): void {
  const weights = ODD + x * ROW_BYTES;
  const lowOdd = addWeighed(weighed(zipLow16(f1, f3), weights), zipLow16(f5, f7), weights + 4);
  const highOdd = addWeighed(weighed(zipHigh16(f1, f3), weights), zipHigh16(f5, f7), weights + 4);
  butterfly(to + x * step, to + (7 - x) * step, low, high, lowOdd, highOdd, shift);
}

// @inline
function butterfly(
  sum: usize,
  difference: usize,
  low: v128,
  high: v128,
  lowOdd: v128,
  highOdd: v128,
  shift: i32,
): void {
  v128.store(sum, descaled(i32x4.add(low, lowOdd), i32x4.add(high, highOdd), shift));
  v128.store(difference, descaled(i32x4.sub(low, lowOdd), i32x4.sub(high, highOdd), shift));
}

/** From a vector for each column to the bytes of each block in turn. */
// @inline
function storeRow(points: i32, to: usize): void {
  const first = twoColumns(0, points >> 1);
  if (points === 1) {
    v128.store64_lane(to, first, 0);
  } else if (points === 2) {
    v128.store(to, zipLow8(first, zipHigh64(first, first)));
  } else if (points === 4) {
    const odd = twoColumns(1, 3);
    v128.store(to, zipLow16(zipLow8(first, odd), zipHigh8(first, odd)));
    v128.store(to, zipHigh16(zipLow8(first, odd), zipHigh8(first, odd)), 16);
  } else {
    const columns01 = zipLow8(first, twoColumns(1, 5));
    const columns45 = zipHigh8(first, twoColumns(1, 5));
    const columns23 = zipLow8(twoColumns(2, 6), twoColumns(3, 7));
    const columns67 = zipHigh8(twoColumns(2, 6), twoColumns(3, 7));
    v128.store(to, zipLow32(zipLow16(columns01, columns23), zipLow16(columns45, columns67)));
    v128.store(to, zipHigh32(zipLow16(columns01, columns23), zipLow16(columns45, columns67)), 16);
    v128.store(to, zipLow32(zipHigh16(columns01, columns23), zipHigh16(columns45, columns67)), 32);
    v128.store(to, zipHigh32(zipHigh16(columns01, columns23), zipHigh16(columns45, columns67)), 48);
  }
}

function twoColumns(a: i32, b: i32): v128 {
  return i8x16.narrow_i16x8_u(v128.load(SAMPLES + 16 * a), v128.load(SAMPLES + 16 * b));
}
