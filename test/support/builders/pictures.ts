import sharp from 'sharp';

/** A seeded source of whole numbers below `limit`. */
export function random(seed = 1) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

export function noise(length, seed = 1, limit = 256) {
  const next = random(seed);
  return Buffer.from(Uint8Array.from({ length }, () => next(limit)).buffer);
}

/** Waves with some grain, ready for sharp to encode. */
export function picture(width, height, channels = 3) {
  const next = random(width + height);
  const data = Buffer.alloc(width * height * channels);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let c = 0; c < channels; c++) {
        data[at++] = 122 + 110 * Math.sin(x / (17 + 9 * c) + c) * Math.cos(y / (29 - 4 * c)) + next(12);
      }
    }
  }
  return sharp(data, { raw: { width, height, channels } });
}

export const uint16 = (value) => [(value >>> 8) & 0xff, value & 0xff];
export const uint32 = (value) => [...uint16(value >>> 16), ...uint16(value)];
export const little = (value, bytes) => uint32(value).reverse().slice(0, bytes);
export const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));

export const exif = (orientation) =>
  bytes('MM\0*', uint32(8), uint16(1), uint16(274), uint16(3), uint32(1), uint16(orientation), [0, 0], uint32(0));

export const displayP3 = async () =>
  (await sharp(await picture(1, 1).withIccProfile('p3').png().toBuffer()).metadata()).icc;
