// Draws 8-bit pixels over RGBA, with straight alpha on both sides (PNG §13.16).

/** For a palette in which each entry is opaque or transparent, as GIF's are. `colors` has RGBA words. */
export function stencilIndices(below: usize, indices: usize, count: i32, colors: usize): void {
  const end = indices + count;
  if (ASC_FEATURE_SIMD) {
    for (; indices + 4 <= end; indices += 4, below += 16) {
      let above = v128.load32_zero(colors + 4 * u32(load<u8>(indices)));
      above = v128.load32_lane(colors + 4 * u32(load<u8>(indices, 1)), above, 1);
      above = v128.load32_lane(colors + 4 * u32(load<u8>(indices, 2)), above, 2);
      above = v128.load32_lane(colors + 4 * u32(load<u8>(indices, 3)), above, 3);
      v128.store(below, v128.bitselect(above, v128.load(below), i32x4.shr_s(above, 31)));
    }
  }
  for (; indices < end; indices++, below += 4) {
    const above = load<i32>(colors + 4 * u32(load<u8>(indices)));
    if (above < 0) store<i32>(below, above);
  }
}

export function blendPixels(below: usize, above: usize, count: i32): void {
  for (const end = above + 4 * count; above < end; ) {
    if (ASC_FEATURE_SIMD && above + 16 <= end) {
      // Most of an animation's pixels are opaque or transparent.
      const four = v128.load(above);
      const isOpaque = i32x4.shr_s(four, 31);
      if (i32x4.all_true(i32x4.eq(i32x4.shr_s(four, 24), isOpaque))) {
        v128.store(below, v128.bitselect(four, v128.load(below), isOpaque));
        above += 16;
        below += 16;
        continue;
      }
    }
    blendPixel(below, above);
    above += 4;
    below += 4;
  }
}

function blendPixel(below: usize, above: usize): void {
  const alpha = f64(load<u8>(above, 3));
  if (alpha === 0) return;
  const showing = (f64(load<u8>(below, 3)) * (255 - alpha)) / 255;
  const share = alpha / (alpha + showing);
  for (let channel = 0; channel < 3; channel++) {
    const level = f64(load<u8>(below + channel));
    store<u8>(below + channel, i32(level + ((f64(load<u8>(above + channel)) - level) * share + 0.5)));
  }
  store<u8>(below, i32(alpha + showing + 0.5), 3);
}
