// From a row of a subsampled component to one of the full width, as libjpeg does it. Its triangle filter takes three
// parts of the nearer sample and one of the farther, and rounds up and down in turn.

/**
 * Doubles the width. Where the height doubles too, `far` is the other neighbouring row, and else it is `near`.
 * `sums` is room for a short for each sample, and one on either side.
 */
export function upsampleAcross(near: usize, far: usize, width: i32, bothWays: bool, sums: usize, to: usize): void {
  const evenHalf = i16x8.splat(bothWays ? 8 : 4);
  const oddHalf = i16x8.splat(bothWays ? 7 : 8);
  for (let x = 0; x < width; x += 8) v128.store(sums + 2 * x, blended(near + x, far + x), 2);
  store<u16>(sums, load<u16>(sums, 2));
  store<u16>(sums + 2 * width, load<u16>(sums + 2 * width), 2);
  for (const end = sums + 2 * width; sums < end; sums += 16, to += 16) {
    const own = thrice(v128.load(sums, 2));
    const even = i16x8.shr_u(i16x8.add(i16x8.add(own, evenHalf), v128.load(sums)), 4);
    const odd = i16x8.shr_u(i16x8.add(i16x8.add(own, oddHalf), v128.load(sums, 4)), 4);
    v128.store(to, v128.or(even, i16x8.shl(odd, 8)));
  }
}

/** Doubles only the height. */
export function upsampleDown(near: usize, far: usize, width: i32, isLower: bool, to: usize): void {
  const half = i16x8.splat(isLower ? 2 : 1);
  for (let x = 0; x < width; x += 8) {
    const row = i16x8.shr_u(i16x8.add(blended(near + x, far + x), half), 2);
    v128.store64_lane(to + x, i8x16.narrow_i16x8_u(row, row), 0);
  }
}

/** For any other sampling. */
export function repeatSamples(row: usize, width: i32, times: i32, to: usize): void {
  for (const end = row + width; row < end; row++, to += times) store<u32>(to, u32(load<u8>(row)) * 0x01010101, 0, 1);
}

function blended(near: usize, far: usize): v128 {
  return i16x8.add(thrice(v128.load8x8_u(near)), v128.load8x8_u(far));
}

function thrice(shorts: v128): v128 {
  return i16x8.add(i16x8.add(shorts, shorts), shorts);
}
