// RGBA pixels through a curve, a matrix and another curve, in place. conversion.ts describes the tables.

const LIGHT_STEPS = 0xffff;
/** What one level of one channel adds to the light of red, green and blue, and a spare lane. */
const SHARE_BYTES = 16;

export function convertBytes(from: usize, pixels: i32, shares: usize, levels: usize): void {
  for (let at = from, end = from + 4 * pixels; at < end; at += 4) {
    inline.always(mix(shares, load<u8>(at), 256 + i32(load<u8>(at, 1)), 512 + i32(load<u8>(at, 2))));
    store<u8>(at, levelOf(levels, 0));
    store<u8>(at, levelOf(levels, 1), 1);
    store<u8>(at, levelOf(levels, 2), 2);
  }
}

/** HEVC and AV1 have 12 bits at most, so the low four of a short say nothing. */
export function convertShorts(from: usize, pixels: i32, shares: usize, levels: usize): void {
  for (let at = from, end = from + 8 * pixels; at < end; at += 8) {
    mix(shares, load<u16>(at) >>> 4, 4096 + i32(load<u16>(at, 2) >>> 4), 8192 + i32(load<u16>(at, 4) >>> 4));
    store<u16>(at, levelOf(levels, 0));
    store<u16>(at, levelOf(levels, 1), 2);
    store<u16>(at, levelOf(levels, 2), 4);
  }
}

const light = memory.data(16, 16);

/** Leaves the sum of three shares in `light`, clipped to what sRGB can show. */
function mix(shares: usize, red: i32, green: i32, blue: i32): void {
  const a = shares + red * SHARE_BYTES;
  const b = shares + green * SHARE_BYTES;
  const c = shares + blue * SHARE_BYTES;
  if (ASC_FEATURE_SIMD) {
    const sum = i32x4.add(i32x4.add(v128.load(a), v128.load(b)), v128.load(c));
    v128.store(light, i32x4.min_s(i32x4.max_s(sum, i32x4.splat(0)), i32x4.splat(LIGHT_STEPS)));
    return;
  }
  for (let lane = 0; lane < 12; lane += 4) {
    store<i32>(light + lane, min(max(load<i32>(a + lane) + load<i32>(b + lane) + load<i32>(c + lane), 0), LIGHT_STEPS));
  }
}

function levelOf(levels: usize, channel: i32): i32 {
  return load<u16>(levels + 2 * load<i32>(light + 4 * channel));
}
