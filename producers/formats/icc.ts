// Section numbers are those of ICC.1:2022.
import { fourCC, NO_BYTES, spells, viewOf } from '../../src/bytes/bytes.js';

const TAG_TABLE = 128;
const TAG_BYTES = 12;

const COLOR_SPACES: Record<number, string | undefined> = { 1: 'GRAY', 3: 'RGB ', 4: 'CMYK' };

/** Whether the profile is whole, is for this many colour channels, and has the tags to convert from them (§7.2, §8). */
export function isUsableProfile(profile: Uint8Array, channels: number): boolean {
  if (!spells(profile, 'acsp', 36) || fourCC(profile, 16) !== COLOR_SPACES[channels]) return false;
  const tags = tagsOf(profile);
  const curves = channels === 1 ? ['kTRC'] : ['rXYZ', 'gXYZ', 'bXYZ', 'rTRC', 'gTRC', 'bTRC'];
  return tags.has('A2B0') || tags.has('A2B1') || curves.every((tag) => tags.has(tag));
}

export function unusableProfile(kind: string): string {
  return `The ${kind} has a damaged or unsuitable colour profile, which was ignored`;
}

/** The tags that lie inside the bytes. */
function tagsOf(profile: Uint8Array): Map<string, Uint8Array> {
  const [view, tags] = [viewOf(profile), new Map<string, Uint8Array>()];
  const count = profile.length < TAG_TABLE + 4 ? 0 : view.getUint32(TAG_TABLE);
  for (let i = 0, at = TAG_TABLE + 4; i < count && at + TAG_BYTES <= profile.length; i++, at += TAG_BYTES) {
    const [start, length] = [view.getUint32(at + 4), view.getUint32(at + 8)];
    if (start + length <= profile.length) tags.set(fourCC(profile, at), profile.subarray(start, start + length));
  }
  return tags;
}

/** From a signal to light, both from 0 to 1. */
export type Curve = (signal: number) => number;

/** An RGB space as cameras and screens describe theirs. */
export interface MatrixSpace {
  /** Red, green and blue in XYZ under D50. */
  primaries: number[];
  curves: Curve[];
}

/** `undefined` for a profile that has look-up tables, or is damaged (§8.4.3). */
export function matrixSpaceOf(profile: Uint8Array): MatrixSpace | undefined {
  const tags = tagsOf(profile);
  const tagOf = (name: string): Uint8Array => tags.get(name) ?? NO_BYTES;
  if (tags.has('A2B0') || tags.has('A2B1')) return undefined;
  try {
    const primaries = [...'rgb'].flatMap((color) => fixedNumbers(tagOf(`${color}XYZ`), 8, 3));
    return { primaries, curves: [...'rgb'].map((color) => curveOf(tagOf(`${color}TRC`))) };
  } catch {
    return undefined; // A tag is missing or cut.
  }
}

/** From a grey to its light. `undefined` for a profile that has look-up tables, gives lightness, or is damaged (§F.2). */
export function grayCurveOf(profile: Uint8Array): Curve | undefined {
  const tags = tagsOf(profile);
  if (tags.has('A2B0') || tags.has('A2B1') || !spells(profile, 'XYZ ', 20)) return undefined;
  try {
    return curveOf(tags.get('kTRC') ?? NO_BYTES);
  } catch {
    return undefined; // The tag is cut.
  }
}

/**
 * Whether an RGB profile is a matrix with about sRGB's tone curves, whose middle level has 0.21 of the light. Pixels then
 * mix the same way before the conversion as after it, so it can wait until the image is small.
 */
export function hasUsualTones(profile: Uint8Array): boolean {
  return matrixSpaceOf(profile)?.curves.every((curve) => curve(0.5) > 0.17 && curve(0.5) < 0.26) ?? false;
}

function fixedNumbers(tag: Uint8Array, offset: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => viewOf(tag).getInt32(offset + 4 * i) / 65_536);
}

/** §10.6 and §10.18 */
function curveOf(tag: Uint8Array): Curve {
  const view = viewOf(tag);
  if (spells(tag, 'para')) {
    const kind = view.getUint16(8);
    const [g, a = 1, b = 0, c = 0, d = 0, e = 0, f = 0] = fixedNumbers(tag, 12, [1, 3, 4, 5, 7][kind] ?? tag.length);
    const power: Curve = (signal) => Math.max(0, a * signal + b) ** g;
    return kind < 3 ? (signal) => power(signal) + c : (signal) => (signal >= d ? power(signal) + e : c * signal + f);
  }
  const last = view.getUint32(8) - 1;
  const lastPoint = last < 0 ? 256 : view.getUint16(12 + 2 * last);
  if (last < 1) return (signal) => signal ** (lastPoint / 256);
  return (signal) => {
    const below = Math.min(last - 1, Math.floor(signal * last));
    const [from, to] = [view.getUint16(12 + 2 * below), view.getUint16(14 + 2 * below)];
    return (from + (to - from) * (signal * last - below)) / 0xffff;
  };
}
