// A line holds premultiplied RGBA in 16 bits, less 32768, since the dot product of SIMD takes signed numbers.
// The weights of a pixel add up to exactly 1 << WEIGHT_BITS, so a weighted sum keeps that offset.
const OFFSET = 32768;
const WEIGHT_BITS = 14;
const HALF = 1 << (WEIGHT_BITS - 1);

/** Makes a line of 8-bit pixels. With `opaque`, their alpha is not read. */
export function widenBytes(row: usize, pixels: i32, opaque: bool, line: usize): void {
  const end = row + 4 * pixels;
  if (ASC_FEATURE_SIMD) {
    const ignored = i32x4.splat(opaque ? 0xff000000 : 0);
    for (; row < end; row += 16, line += 32) {
      const four = v128.or(v128.load(row), ignored);
      v128.store(line, premultiplyTwo(i16x8.extend_low_i8x16_u(four)));
      v128.store(line, premultiplyTwo(i16x8.extend_high_i8x16_u(four)), 16);
    }
  } else {
    for (; row < end; row++, line += 2) {
      const alpha = opaque ? 255 : i32(load<u8>(row | 3));
      const product = alpha * ((row & 3) === 3 ? 255 : i32(load<u8>(row)));
      store<i16>(line, product + (product >> 7) + (product >> 15) - OFFSET);
    }
  }
}

/** The two shifts stretch a product of bytes, at most 255², to 16 bits. */
function premultiplyTwo(two: v128): v128 {
  const alphas = v128.shuffle<i16>(two, two, 3, 3, 3, 3, 7, 7, 7, 7);
  const product = i16x8.mul(v128.or(two, i16x8(0, 0, 0, 255, 0, 0, 0, 255)), alphas);
  const stretched = i16x8.add(product, i16x8.add(i16x8.shr_u(product, 7), i16x8.shr_u(product, 15)));
  return v128.xor(stretched, i16x8.splat(-32768));
}

export function widenShorts(row: usize, pixels: i32, opaque: bool, line: usize): void {
  for (const end = row + 8 * pixels; row < end; row += 2, line += 2) {
    const alpha: u32 = opaque ? 65535 : load<u16>(row | 6);
    const sample: u32 = (row & 6) === 6 ? 65535 : load<u16>(row);
    store<i16>(line, (sample * alpha + 32767) / 65535 - OFFSET);
  }
}

/** Adds the mean of each run of `cellSize` pixels to its four floats in `cells`. The last run may be shorter. */
export function addToCells(line: usize, pixels: i32, cellSize: i32, cells: usize): void {
  let share = f32(1) / f32(cellSize);
  for (let left = pixels; left > 0; left -= cellSize, cells += 16) {
    if (left < cellSize) share = f32(1) / f32(left);
    const end = line + 8 * min(left, cellSize);
    if (ASC_FEATURE_SIMD) {
      let sums = i32x4.splat(0);
      for (; line < end; line += 8) sums = i32x4.add(sums, v128.load16x4_s(line));
      v128.store(cells, f32x4.add(v128.load(cells), f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(share))));
    } else {
      for (let channel = 0; channel < 4; channel++) {
        let sum = 0;
        for (let at = line + 2 * channel; at < end; at += 8) sum += load<i16>(at);
        store<f32>(cells + 4 * channel, load<f32>(cells + 4 * channel) + f32(sum) * share);
      }
      line = end;
    }
  }
}

/** Makes a line of cells that have had `rows` rows, and empties them. */
export function takeCells(cells: usize, count: i32, rows: i32, line: usize): void {
  const share = f32(1) / f32(rows);
  for (const end = cells + 16 * count; cells < end; cells += 4, line += 2) {
    store<i16>(line, i32(load<f32>(cells) * share + f32(32768.5)) - OFFSET);
    store<f32>(cells, 0);
  }
}

/** Weighs an even number of lines, `stride` bytes apart, into one. */
export function filterDown(lines: usize, stride: i32, weights: usize, taps: i32, pixels: i32, line: usize): void {
  const lastWeight = weights + 2 * taps;
  const end = line + 8 * pixels;
  if (ASC_FEATURE_SIMD) {
    for (; line < end; line += 32, lines += 32) {
      let a = i32x4.splat(HALF);
      let b = a;
      let c = a;
      let d = a;
      for (let weight = weights, upper = lines; weight < lastWeight; weight += 4, upper += 2 * stride) {
        const pair = v128.load32_splat(weight);
        const lower = upper + stride;
        a = i32x4.add(a, i32x4.dot_i16x8_s(zipLow(v128.load(upper), v128.load(lower)), pair));
        b = i32x4.add(b, i32x4.dot_i16x8_s(zipHigh(v128.load(upper), v128.load(lower)), pair));
        c = i32x4.add(c, i32x4.dot_i16x8_s(zipLow(v128.load(upper, 16), v128.load(lower, 16)), pair));
        d = i32x4.add(d, i32x4.dot_i16x8_s(zipHigh(v128.load(upper, 16), v128.load(lower, 16)), pair));
      }
      v128.store(line, i16x8.narrow_i32x4_s(i32x4.shr_s(a, WEIGHT_BITS), i32x4.shr_s(b, WEIGHT_BITS)));
      v128.store(line, i16x8.narrow_i32x4_s(i32x4.shr_s(c, WEIGHT_BITS), i32x4.shr_s(d, WEIGHT_BITS)), 16);
    }
  } else {
    for (; line < end; line += 2, lines += 2) {
      store<i16>(line, weigh(lines, stride, weights, taps));
    }
  }
}

/** Weighs the pixels of `line` into those of `result`. Each has an index in `firsts`, and `taps` weights, a multiple of four. */
export function filterAcross(line: usize, firsts: usize, weights: usize, taps: i32, pixels: i32, result: usize): void {
  const stride = 2 * taps;
  if (ASC_FEATURE_SIMD) {
    // Two pixels at a time halve the cost of the loops. With an odd number, the last one is made twice.
    for (const last = firsts + 4 * (pixels - 1); firsts <= last; firsts += 8, weights += stride, result += 16) {
      let at = line + 8 * load<i32>(firsts);
      const apart = line + 8 * load<i32>(min(firsts + 4, last)) - at;
      let left = i32x4.splat(HALF);
      let right = left;
      const end = weights + stride;
      do {
        left = i32x4.add(left, weighFour(at, weights));
        right = i32x4.add(right, weighFour(at + apart, weights + stride));
        weights += 8;
        at += 32;
      } while (weights < end);
      v128.store(result, i16x8.narrow_i32x4_s(i32x4.shr_s(left, WEIGHT_BITS), i32x4.shr_s(right, WEIGHT_BITS)));
    }
  } else {
    for (let sample = 0; sample < 4 * pixels; sample++) {
      const at = line + 8 * load<i32>(firsts + (sample & ~3)) + 2 * (sample & 3);
      store<i16>(result + 2 * sample, weigh(at, 8, weights + (sample >> 2) * stride, taps));
    }
  }
}

function weighFour(at: usize, weights: usize): v128 {
  return i32x4.add(
    i32x4.dot_i16x8_s(zipLow(v128.load64_zero(at), v128.load64_zero(at, 8)), v128.load32_splat(weights)),
    i32x4.dot_i16x8_s(zipLow(v128.load64_zero(at, 16), v128.load64_zero(at, 24)), v128.load32_splat(weights, 4)),
  );
}

/** Makes a line into straight RGBA in 8 bits, in place. */
export function narrowToBytes(line: usize, pixels: i32): void {
  let row = line;
  for (const end = line + 8 * pixels; line < end; line += 32, row += 16) {
    if (ASC_FEATURE_SIMD) {
      const first = toLevels(v128.load(line));
      const four = i8x16.narrow_i16x8_u(first, toLevels(v128.load(line, 16)));
      const isOpaque = (i8x16.bitmask(i8x16.eq(four, i8x16.splat(-1))) & 0x8888) === 0x8888;
      if (isOpaque) {
        v128.store(row, four);
        continue;
      }
    }
    for (let pixel = 0; pixel < 4; pixel++) narrowPixel(line + 8 * pixel, row + 4 * pixel);
  }
}

/** Divides by 257, to nearest. */
function toLevels(two: v128): v128 {
  const samples = v128.xor(two, i16x8.splat(-32768));
  return i16x8.shr_u(i16x8.add(i16x8.sub(samples, i16x8.shr_u(samples, 8)), i16x8.splat(128)), 8);
}

function narrowPixel(pixel: usize, to: usize): void {
  const alpha = i32(load<i16>(pixel, 6)) + OFFSET;
  const level = toLevel(alpha);
  const scale: f32 = level === 255 ? 1 : level === 0 ? 0 : f32(65535) / f32(alpha);
  const red = toLevel(straighten(load<i16>(pixel), scale));
  const green = toLevel(straighten(load<i16>(pixel, 2), scale));
  const blue = toLevel(straighten(load<i16>(pixel, 4), scale));
  store<u32>(to, red | (green << 8) | (blue << 16) | (level << 24));
}

/** Makes a line into straight RGBA in 16 bits, in place. */
export function narrowToShorts(line: usize, pixels: i32): void {
  for (const end = line + 8 * pixels; line < end; line += 8) {
    const alpha = i32(load<i16>(line, 6)) + OFFSET;
    const scale: f32 = alpha === 0 ? 0 : f32(65535) / f32(alpha);
    for (let at = line; at < line + 6; at += 2) store<u16>(at, straighten(load<i16>(at), scale));
    store<u16>(line, alpha, 6);
  }
}

function straighten(sample: i32, scale: f32): i32 {
  return i32(min<f32>(65535, f32(sample + OFFSET) * scale + 0.5));
}

function toLevel(sample: i32): i32 {
  return (sample - (sample >> 8) + 128) >> 8;
}

function weigh(samples: usize, stride: i32, weights: usize, taps: i32): i32 {
  let sum = HALF;
  for (let tap = 0; tap < taps; tap++)
    sum += i32(load<i16>(samples + tap * stride)) * i32(load<i16>(weights + 2 * tap));
  return max(-OFFSET, min(OFFSET - 1, sum >> WEIGHT_BITS));
}

function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}
