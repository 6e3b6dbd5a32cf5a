/** Makes RGBA pixels into RGB, in place. It may go three pixels past the end. */
export function dropAlpha(pixels: usize, count: i32): void {
  const end = pixels + 4 * count;
  if (ASC_FEATURE_SIMD) {
    for (let to = pixels; pixels < end; pixels += 16, to += 12) {
      const four = v128.load(pixels);
      v128.store(to, i8x16.shuffle(four, four, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 15, 15, 15, 15));
    }
  } else {
    for (let to = pixels; pixels < end; pixels += 4, to += 3) store<u32>(to, load<u32>(pixels), 0, 1);
  }
}
