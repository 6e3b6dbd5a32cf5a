// From a row of each component to pixels of four bytes. The fourth is alpha, or the black of CMYK.

import { addWeighed, descaled, zipHigh8, zipHigh16, zipLow8, zipLow16 } from './vectors.kernel';

// JFIF's factors, with libjpeg's rounding. Each has its whole part taken out, so that the rest fits in a short.
/** R = Y + 1.402 Cr, in 15 bits. */
const RED_OF_CR = memory.data<i16>([13173]);
/** B = Y + 1.772 Cb, in 15 bits. */
const BLUE_OF_CB = memory.data<i16>([-7471]);
/** G = Y - 0.34414 Cb - 0.71414 Cr, in 16 bits. */
const GREEN_OF_BOTH = memory.data<i16>([-22554, 18734]);
const HALF = memory.data<i32>([1 << 15]);
const NEUTRAL = memory.data<i16>([128]);

export function toRgb(lumas: usize, blues: usize, reds: usize, fourths: usize, width: i32, to: usize): void {
  const neutral = v128.load16_splat(NEUTRAL);
  const redOfCr = v128.load16_splat(RED_OF_CR);
  const blueOfCb = v128.load16_splat(BLUE_OF_CB);
  const half = v128.load32_splat(HALF);
  for (let x = 0; x < width; x += 8, to += 32) {
    const y = v128.load8x8_u(lumas + x);
    const cb = i16x8.sub(v128.load8x8_u(blues + x), neutral);
    const cr = i16x8.sub(v128.load8x8_u(reds + x), neutral);
    const low = addWeighed(half, zipLow16(cb, cr), GREEN_OF_BOTH);
    const high = addWeighed(half, zipHigh16(cb, cr), GREEN_OF_BOTH);
    const red = i16x8.add(i16x8.add(y, cr), i16x8.q15mulr_sat_s(cr, redOfCr));
    const green = i16x8.add(i16x8.sub(y, cr), descaled(low, high, 16));
    const blue = i16x8.add(i16x8.add(y, i16x8.add(cb, cb)), i16x8.q15mulr_sat_s(cb, blueOfCb));
    const redAndBlue = i8x16.narrow_i16x8_u(red, blue);
    const greenAndFourth = i8x16.narrow_i16x8_u(green, v128.load8x8_u(fourths + x));
    storePixels(zipLow8(redAndBlue, greenAndFourth), zipHigh8(redAndBlue, greenAndFourth), to);
  }
}

/** For components that are stored as they are: RGB, and CMYK. */
export function interleave(firsts: usize, seconds: usize, thirds: usize, fourths: usize, width: i32, to: usize): void {
  for (let x = 0; x < width; x += 8, to += 32) {
    const front = zipLow8(v128.load64_zero(firsts + x), v128.load64_zero(seconds + x));
    storePixels(front, zipLow8(v128.load64_zero(thirds + x), v128.load64_zero(fourths + x)), to);
  }
}

function storePixels(frontHalves: v128, backHalves: v128, to: usize): void {
  v128.store(to, zipLow16(frontHalves, backHalves));
  v128.store(to, zipHigh16(frontHalves, backHalves), 16);
}
