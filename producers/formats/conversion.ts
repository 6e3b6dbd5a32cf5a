// From a matrix colour space to sRGB, to within a level or two of sharp, which takes many times as long for it.

import { fromLight } from '../../src/pixels/gray.js';
import type { Samples } from '../../src/pixels/pixels.js';
import { bytesOf } from '../../src/pixels/pixels.js';
import { kernel } from './conversion.generated.js';
import type { MatrixSpace } from './icc.js';

/** The rows that give linear red, green and blue from XYZ under D50. */
const FROM_XYZ = [
  [3.134186, -1.617209, -0.490694],
  [-0.978749, 1.91613, 0.033433],
  [0.071964, -0.228994, 1.405754],
];
const LIGHT_STEPS = 0xffff;

/**
 * For each level of red, then of green and of blue: what it adds to the light of sRGB's three, in steps, and a zero.
 * Unlike a curve, it can cross to a thread.
 */
export type Conversion = Int32Array;

export function conversionOf({ primaries, curves }: MatrixSpace, deep: boolean): Conversion {
  const levels = deep ? 4096 : 256;
  const shares = new Int32Array(3 * levels * 4);
  for (const [channel, curve] of curves.entries()) {
    const [x, y, z] = primaries.slice(3 * channel);
    const primary = FROM_XYZ.map((row) => LIGHT_STEPS * (row[0] * x + row[1] * y + row[2] * z));
    for (let level = 0; level < levels; level++) {
      const light = curve(level / (levels - 1));
      shares.set(
        primary.map((share) => Math.round(share * light)),
        4 * (channel * levels + level),
      );
    }
  }
  return shares;
}

/** sRGB's level for each step of light, by the bytes of a sample. */
const levelTables: Record<number, Uint16Array | undefined> = {};

/** In place. What sRGB cannot show is clipped, as sharp clips it. */
export function convert(rgba: Samples, shares: Conversion): void {
  const bytes = rgba.BYTES_PER_ELEMENT;
  levelTables[bytes] ??= Uint16Array.from(
    { length: LIGHT_STEPS + 1 },
    (_, step) => (256 ** bytes - 1) * fromLight(step / LIGHT_STEPS) + 0.5,
  );
  const space = kernel.open();
  const [pixels, sharesAt, levelsAt] = [rgba, shares, levelTables[bytes]].map((array) => space.store(array));
  (bytes === 1 ? space.api.convertBytes : space.api.convertShorts)(pixels, rgba.length / 4, sharesAt, levelsAt);
  bytesOf(rgba).set(space.view(pixels, rgba.byteLength));
  space.close();
}
