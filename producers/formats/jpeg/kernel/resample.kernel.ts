// Scales one component: down into lines of shorts, and then across. The second step takes four lines at once, one in
// each lane, so that neither step has to add across lanes.

import { addWeighed, descaled, zipHigh8, zipHigh32, zipHigh64, zipLow8, zipLow32, zipLow64 } from './vectors.kernel';

export const ROWS_AT_ONCE = 4;
/** The weights of a sample add up to this power of two. A line keeps six bits of it. */
const WEIGHT_BITS = 14;
const DOWN_SHIFT = WEIGHT_BITS - 6;
const ACROSS_SHIFT = WEIGHT_BITS + 6;
const HALVES = memory.data<i32>([1 << (DOWN_SHIFT - 1), 1 << (ACROSS_SHIFT - 1)]);

/** Weighs an even number of rows, from `firstRow` on around a ring, into a line. */
export function filterDown(
  ring: usize,
  ringEnd: usize,
  stride: i32,
  firstRow: usize,
  weights: usize,
  taps: i32,
  width: i32,
  line: usize,
): void {
  const zero = i32x4.splat(0);
  const weightsEnd = weights + 2 * taps;
  for (let x = 0; x < width; x += 16, line += 32) {
    let a = v128.load32_splat(HALVES);
    let b = a;
    let c = a;
    let d = a;
    let upper = firstRow;
    let pair = weights;
    do {
      const lower = select(ring, upper + stride, upper + stride === ringEnd);
      const low = zipLow8(v128.load(upper + x), v128.load(lower + x));
      const high = zipHigh8(v128.load(upper + x), v128.load(lower + x));
      a = addWeighed(a, zipLow8(low, zero), pair);
      b = addWeighed(b, zipHigh8(low, zero), pair);
      c = addWeighed(c, zipLow8(high, zero), pair);
      d = addWeighed(d, zipHigh8(high, zero), pair);
      upper = select(ring, lower + stride, lower + stride === ringEnd);
      pair += 4;
    } while (pair < weightsEnd);
    v128.store(line, descaled(a, b, DOWN_SHIFT));
    v128.store(line, descaled(c, d, DOWN_SHIFT), 16);
  }
}

/**
 * Weighs four lines into four rows of bytes. Each sample of a row has an even column in `firsts`, and `pairs` pairs of
 * weights. Four samples are made at once, so their pairs lie in turn.
 */
export function filterAcross(
  lines: usize,
  lineBytes: i32,
  width: i32,
  turned: usize,
  firsts: usize,
  weights: usize,
  pairs: i32,
  count: i32,
  rows: usize,
  rowBytes: i32,
): void {
  transposePairs(lines, lineBytes, width, turned);
  for (const end = rows + count; rows < end; rows += 4, firsts += 16) {
    let a = v128.load32_splat(HALVES + 4);
    let b = a;
    let c = a;
    let d = a;
    const fromA = turned + 8 * load<i32>(firsts);
    const fromB = turned + 8 * load<i32>(firsts, 4);
    const fromC = turned + 8 * load<i32>(firsts, 8);
    const fromD = turned + 8 * load<i32>(firsts, 12);
    let at = 0;
    do {
      a = addWeighed(a, v128.load(fromA + at), weights);
      b = addWeighed(b, v128.load(fromB + at), weights + 4);
      c = addWeighed(c, v128.load(fromC + at), weights + 8);
      d = addWeighed(d, v128.load(fromD + at), weights + 12);
      weights += 16;
      at += 16;
    } while (at < 16 * pairs);
    const byColumn = i8x16.narrow_i16x8_u(descaled(a, b, ACROSS_SHIFT), descaled(c, d, ACROSS_SHIFT));
    const mixed = zipLow8(byColumn, zipHigh64(byColumn, byColumn));
    const byRow = zipLow8(mixed, zipHigh64(mixed, mixed));
    v128.store32_lane(rows, byRow, 0);
    v128.store32_lane(rows + rowBytes, byRow, 1);
    v128.store32_lane(rows + 2 * rowBytes, byRow, 2);
    v128.store32_lane(rows + 3 * rowBytes, byRow, 3);
  }
}

/** Makes a vector of each two neighbouring columns of the four lines. */
function transposePairs(lines: usize, lineBytes: i32, width: i32, to: usize): void {
  for (const end = lines + 2 * width; lines < end; lines += 16, to += 64) {
    const a = v128.load(lines);
    const b = v128.load(lines + lineBytes);
    const c = v128.load(lines + 2 * lineBytes);
    const d = v128.load(lines + 3 * lineBytes);
    v128.store(to, zipLow64(zipLow32(a, b), zipLow32(c, d)));
    v128.store(to, zipHigh64(zipLow32(a, b), zipLow32(c, d)), 16);
    v128.store(to, zipLow64(zipHigh32(a, b), zipHigh32(c, d)), 32);
    v128.store(to, zipHigh64(zipHigh32(a, b), zipHigh32(c, d)), 48);
  }
}
