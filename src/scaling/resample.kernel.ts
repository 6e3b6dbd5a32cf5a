// A line holds premultiplied RGBA in 16 bits, less 32768, since the dot product of SIMD takes signed numbers.
// The weights of a pixel add up to exactly 1 << WEIGHT_BITS, so a weighted sum keeps that offset.
const OFFSET = 32768;
const WEIGHT_BITS = 14;
const HALF = 1 << (WEIGHT_BITS - 1);
/** Full alpha in a sum over a line. */
const FULL: f32 = 65535.0 * 16384.0;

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
      store<i16>(line, max(-OFFSET, min(OFFSET - 1, (weigh(lines, stride, weights, taps) + HALF) >> WEIGHT_BITS)));
    }
  }
}

/**
 * Makes `pixels` pixels of straight RGBA, in 16 bits if `deep`. Each has an index into `line` in `firsts`, and `taps`
 * weights, a multiple of four.
 */
export function filterAcross(
  line: usize,
  firsts: usize,
  weights: usize,
  taps: i32,
  pixels: i32,
  deep: bool,
  row: usize,
): void {
  const top: f32 = deep ? 65535 : 255;
  const step = deep ? 8 : 4;
  for (const end = firsts + 4 * pixels; firsts < end; firsts += 4, row += step) {
    let at = line + 8 * load<i32>(firsts);
    if (ASC_FEATURE_SIMD) {
      let sums = i32x4.splat(OFFSET << WEIGHT_BITS);
      for (const last = weights + 2 * taps; weights < last; weights += 8, at += 32) {
        const left = zipLow(v128.load64_zero(at), v128.load64_zero(at, 8));
        const right = zipLow(v128.load64_zero(at, 16), v128.load64_zero(at, 24));
        sums = i32x4.add(sums, i32x4.dot_i16x8_s(left, v128.load32_splat(weights)));
        sums = i32x4.add(sums, i32x4.dot_i16x8_s(right, v128.load32_splat(weights, 4)));
      }
      const shorts = straighten(f32x4.convert_i32x4_s(sums), top);
      if (deep) v128.store64_lane(row, shorts, 0);
      else v128.store32_lane(row, i8x16.narrow_i16x8_u(shorts, shorts), 0);
    } else {
      const alpha = f32(weigh(at + 6, 8, weights, taps) + (OFFSET << WEIGHT_BITS));
      for (let channel = 0; channel < 4; channel++) {
        const sum = f32(weigh(at + 2 * channel, 8, weights, taps) + (OFFSET << WEIGHT_BITS));
        const level: f32 = alpha < FULL / 2 / top ? 0 : sum * (top / (channel === 3 ? FULL : alpha));
        const rounded = i32(nearest<f32>(max<f32>(0, min<f32>(top, level))));
        if (deep) store<u16>(row + 2 * channel, rounded);
        else store<u8>(row + channel, rounded);
      }
      weights += 2 * taps;
    }
  }
}

/** Divides the colours by alpha, and gives levels up to `top` as shorts. A pixel that rounds to transparent is black. */
function straighten(sums: v128, top: f32): v128 {
  const alpha = v128.shuffle<f32>(sums, sums, 3, 3, 3, 3);
  const scale = f32x4.div(f32x4.splat(top), f32x4.replace_lane(alpha, 3, FULL));
  const levels = f32x4.pmin(f32x4.mul(sums, scale), f32x4.splat(top));
  // Adding 1.5 × 2²³ leaves the nearest whole number in a float's low bits, sooner than a conversion does.
  const magic = f32x4.splat(12582912);
  const whole = v128.and(i32x4.sub(f32x4.add(levels, magic), magic), f32x4.ge(alpha, f32x4.splat(FULL / 2 / top)));
  return i16x8.narrow_i32x4_u(whole, whole);
}

function weigh(samples: usize, stride: i32, weights: usize, taps: i32): i32 {
  let sum = 0;
  for (let tap = 0; tap < taps; tap++)
    sum += i32(load<i16>(samples + tap * stride)) * i32(load<i16>(weights + 2 * tap));
  return sum;
}

function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}
