// From a matrix colour space to sRGB, in the thread that has decoded the tile. sharp takes six times as long for it.
import { fromLight } from '../../../src/pixels/gray.js';
import type { Samples } from '../../../src/pixels/pixels.js';
import type { MatrixSpace } from '../icc.js';

/** The rows that give linear red, green and blue from XYZ under D50. */
const FROM_XYZ = [
  [3.134186, -1.617209, -0.490694],
  [-0.978749, 1.91613, 0.033433],
  [0.071964, -0.228994, 1.405754],
];
/** HEVC has 12 bits at most, so the low ones of a short say nothing. */
const DEEP_LEVELS = 1 << 12;
const LIGHT_STEPS = 0xffff;

/** Plain numbers, which can cross to a thread. */
export interface Conversion {
  /** The light of each level of red, then of green and of blue, in steps. */
  lights: Float32Array;
  matrix: number[];
}

export function conversionOf({ primaries, curves }: MatrixSpace, deep: boolean): Conversion {
  const levels = deep ? DEEP_LEVELS : 256;
  const lightOf = (_: unknown, i: number): number =>
    LIGHT_STEPS * curves[Math.floor(i / levels)]((i % levels) / (levels - 1));
  const matrix = FROM_XYZ.flatMap(([x, y, z]) =>
    [0, 3, 6].map((at) => x * primaries[at] + y * primaries[at + 1] + z * primaries[at + 2]),
  );
  return { lights: Float32Array.from({ length: 3 * levels }, lightOf), matrix };
}

/** sRGB's level for each step of light, by the bytes of a sample. */
const levelTables: Record<number, Uint16Array | undefined> = {};

/** In place. What sRGB cannot show is clipped, as sharp clips it. */
export function convert(rgba: Samples, { lights, matrix }: Conversion): void {
  const bytes = rgba.BYTES_PER_ELEMENT;
  levelTables[bytes] ??= Uint16Array.from(
    { length: LIGHT_STEPS + 1 },
    (_, step) => (256 ** bytes - 1) * fromLight(step / LIGHT_STEPS) + 0.5,
  );
  const [table, levels, shift] = [levelTables[bytes], lights.length / 3, bytes === 1 ? 0 : 4];
  const levelOf = (light: number): number =>
    table[light < 0 ? 0 : light > LIGHT_STEPS ? LIGHT_STEPS : (light + 0.5) | 0];
  const [rr, rg, rb, gr, gg, gb, br, bg, bb] = matrix;
  for (let i = 0; i < rgba.length; i += 4) {
    const red = lights[rgba[i] >>> shift];
    const green = lights[levels + (rgba[i + 1] >>> shift)];
    const blue = lights[2 * levels + (rgba[i + 2] >>> shift)];
    rgba[i] = levelOf(rr * red + rg * green + rb * blue);
    rgba[i + 1] = levelOf(gr * red + gg * green + gb * blue);
    rgba[i + 2] = levelOf(br * red + bg * green + bb * blue);
  }
}
