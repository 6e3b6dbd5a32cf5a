// The colour spaces that a HEIC or an AVIF names by number, in a `colr` box of the type `nclx`.
import { type Box, Fields } from '../../src/containers/boxes.js';
import { toLight } from '../../src/pixels/gray.js';
import type { Curve, MatrixSpace } from './icc.js';

/** Red, green and blue in XYZ under D50. */
const BT_709 = [0.43607, 0.22249, 0.01392, 0.38515, 0.71687, 0.09708, 0.14307, 0.06061, 0.7141];
const BT_2020 = [0.67348, 0.27904, -0.00194, 0.16566, 0.67534, 0.02998, 0.12505, 0.04561, 0.79684];
const P3 = [0.51512, 0.2412, -0.00105, 0.29198, 0.69225, 0.04189, 0.1571, 0.06657, 0.78407];
/** By the numbers of ITU-T H.273. Writers name those of standard-definition video, 5 to 7, for pixels in sRGB. */
const PRIMARIES: Record<number, number[] | undefined> = {
  0: BT_709,
  1: BT_709,
  2: BT_709,
  5: BT_709,
  6: BT_709,
  7: BT_709,
  9: BT_2020,
  11: P3,
  12: P3,
};
/** From a signal to light. The curves of video cameras are shown as sRGB's, as browsers show them. */
const TRANSFERS: Record<number, Curve | undefined> = {
  4: (signal) => signal ** 2.2,
  5: (signal) => signal ** 2.8,
  8: (signal) => signal,
  16: (signal) => toneMapped(pqNits(signal)),
  17: (signal) => signal ** 2.6,
  18: (signal) => toneMapped(hlgNits(signal)),
};
/** ITU-R BT.2408 */
const WHITE_NITS = 203;

export interface NamedSpace {
  /** There is none for sRGB, which needs no conversion. */
  space?: MatrixSpace;
  /** sRGB's primaries with a gamma of 2.2, which differs from its curve only in the shadows. */
  isNearSrgb?: boolean;
  warning?: string;
}

/** `kind` is the format's name in the warning. */
export function namedSpaceOf(nclx: Box, kind: string): NamedSpace {
  const fields = new Fields(nclx);
  const [, number, transfer] = [fields.fourCC(), fields.unsigned(2), TRANSFERS[fields.unsigned(2)]];
  const primaries = PRIMARIES[number];
  if (!primaries) return { warning: `The ${kind} has colour primaries ${number}, which were taken for sRGB's` };
  if (primaries === BT_709 && !transfer) return {};
  const isNearSrgb = primaries === BT_709 && transfer === TRANSFERS[4];
  return { space: { primaries, curves: Array(3).fill(transfer ?? toLight) }, isNearSrgb };
}

/** ITU-R BT.2100, table 4. */
function pqNits(signal: number): number {
  const root = signal ** (1 / 78.84375);
  return 10_000 * (Math.max(0, root - 0.8359375) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125);
}

/** ITU-R BT.2100, table 5, on a screen of 1000 nits. */
function hlgNits(signal: number): number {
  const scene = signal <= 0.5 ? signal ** 2 / 3 : (Math.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12;
  return 1000 * scene ** 1.2;
}

/** Light up to half of white stays as it is, and all above it shares the other half. */
function toneMapped(nits: number): number {
  const light = nits / WHITE_NITS;
  return light <= 0.5 ? light : 1 - 0.25 / light;
}
